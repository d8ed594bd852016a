import type { Buffer } from '../buffer/buffer.ts';
import type { Texture } from '../texture/texture.ts';

/** Memory on the GPU. */
export type Resource = Buffer | Texture;
