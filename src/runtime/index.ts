export { createGpu, type GpuOptions } from './create-gpu.ts';
export { KernelError, type CheckReport, type Finding, type Prints } from './debug/findings.ts';
export type { AccessCounts } from './debug/accesses.ts';
export { tune } from './tune.ts';
export type { Gpu } from './gpu.ts';
export type { Buffer } from './buffer.ts';
export type { Texture, TextureOptions } from './texture.ts';
export type { ImageOptions } from './image.ts';
/** @internal */
export type { Resource } from './resource.ts';
export type { Compiled, CompileOptions } from './compile.ts';
export type { Bindings, CheckOption, DispatchOptions, Kernel } from './kernel.ts';
export type { CopyOptions } from './copy.ts';
export type { Region } from './texture-part.ts';
export type { DrawOptions } from './draw-options.ts';
export type { Timing } from './timer.ts';
export { WgslError, type Diagnostic } from '../wgsl/syntax/diagnostic.ts';
export type { Reflection } from '../wgsl/reflect/reflection.ts';
export type { StructType, WgslType } from '../wgsl/layout/types.ts';
