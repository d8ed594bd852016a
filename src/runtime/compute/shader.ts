import type { ReflectedModule } from '../../wgsl/reflect/reflect.ts';
import type { EntryPoint } from '../../wgsl/reflect/reflection.ts';
import type { GpuContext } from '../device/context.ts';

/** An entry point in its compiled module. */
export interface Shader {
  context: GpuContext;
  reflected: ReflectedModule;
  module: GPUShaderModule;
  entry: EntryPoint;
  /** The program with its `printf` and `assert`, if it has any. */
  source?: ReflectedModule;
  /** Names the text in findings. */
  label?: string;
  /** The bindings that a rewrite has added. */
  hidden?: string[];
}

/** The key under which a kernel holds its shader. A property, so that it shows through a `Proxy`. */
export const SHADER = Symbol('shader');

export function shaderOf(kernel: unknown): Shader | undefined {
  return (kernel as { [SHADER]?: Shader } | null)?.[SHADER];
}

/** Compiles plain WGSL. Its faults are returned, and do not reach the error log. */
export async function compileModule(
  { device, errors }: GpuContext,
  code: string,
): Promise<{
  module: GPUShaderModule;
  messages: readonly GPUCompilationMessage[];
  failure: GPUError | null;
}> {
  device.pushErrorScope('validation');
  const module = device.createShaderModule({ code });
  const [failure, { messages }] = await Promise.all([
    device.popErrorScope(),
    module.getCompilationInfo(),
  ]);
  errors.throwIfLost();
  return { module, messages, failure };
}
