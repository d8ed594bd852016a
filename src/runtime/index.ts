// `kernelbook`: the public interface of the runtime.

export { createGpu, type GpuOptions } from './device/create-gpu.ts';
export { KernelError, type CheckReport, type Finding, type Prints } from './debug/findings.ts';
export type { AccessCounts } from './debug/accesses.ts';
export { tune } from './library/tune.ts';
export type { Gpu } from './device/gpu.ts';
export type { Buffer } from './buffer/buffer.ts';
export type { Texture, TextureOptions } from './texture/texture.ts';
export type { ImageOptions } from './image/image.ts';
/** @internal */
export type { Resource } from './device/resource.ts';
export type { Compiled, CompileOptions } from './compute/compile.ts';
export type { Bindings, CheckOption, DispatchOptions, Kernel } from './compute/kernel.ts';
export type { CopyOptions } from './device/copy.ts';
export type { Region } from './texture/part.ts';
export type { DrawOptions } from './draw/draw-options.ts';
export type { Timing } from './timing/timer.ts';
export { WgslError, type Diagnostic } from '../wgsl/syntax/diagnostic.ts';
export type { Reflection } from '../wgsl/reflect/reflection.ts';
export type { StructType, WgslType } from '../wgsl/layout/types.ts';
