// The global `display`: turns a value into an output that the page can show.

import { elementBytes } from '../../../runtime/buffer/buffer-data.ts';
import { Buffer } from '../../../runtime/buffer/buffer.ts';
import { accessMapOf } from '../../../runtime/debug/access-map.ts';
import { logsBehind } from '../../../runtime/debug/outcome.ts';
import { FORMATS } from '../../../runtime/texture/formats.ts';
import {
  TO_DISPLAY_DATA,
  type GraphData,
  type DisplayData,
  type TensorData,
} from '../../../runtime/library/display-data.ts';
import { Texture } from '../../../runtime/texture/texture.ts';
import { typeName } from '../../../wgsl/layout/types.ts';
import { describeValue } from '../../../base/wording.ts';
import type { Appearance } from '../../protocol/appearance.ts';
import type { BufferOutput, GraphOutput, Output, TextureOutput } from '../../protocol/outputs.ts';
import { countOf, guessLayout, tensorPicture } from '../../protocol/tensor-picture.ts';
import { plotOf } from './array-plot.ts';
import type { WorkerContext } from '../run/context.ts';
import { checkDisplayOptions, type DisplayOptions } from './display-options.ts';
import { inspect } from './inspect.ts';
import { seriesOf } from '../views/numbers.ts';
import { columnsOf } from '../views/table.ts';

/** Describes a value for the page. A buffer or texture is copied, and the copy stays on the GPU. */
export function outputOf(
  context: WorkerContext,
  cell: string,
  value: unknown,
  options: DisplayOptions = {},
  previous?: Output,
): Output {
  checkDisplayOptions(options);
  const label = options.label === undefined ? undefined : String(options.label);
  const old = previous && 'view' in previous ? previous : undefined;
  const keep = (resource: Buffer | Texture, replaced?: string): string =>
    context.views.add(cell, { resource, writers: context.debugger.writersOf(resource) }, replaced);
  const describe = (
    resource: Buffer | Texture,
    replaced?: string,
  ): BufferOutput | TextureOutput => {
    return resource instanceof Buffer
      ? { label, ...describeBuffer(resource, options, () => keep(resource, replaced)) }
      : { label, ...describeTexture(resource, options, keep(resource, replaced)) };
  };
  if (options.view === 'progress') {
    if (typeof value !== 'number' || Number.isNaN(value))
      throw new TypeError(
        `display: progress takes a number from 0 to 1, got ${describeValue(value)}.`,
      );
    return { kind: 'progress', label, share: Math.min(Math.max(value, 0), 1) };
  }
  if (value instanceof File) return { kind: 'file', label, name: value.name, blob: value };
  if (options.compare) {
    const [a, b] = comparedIn(value, options).map((resource, index) => {
      const output = describe(
        resource,
        index === 0 ? old?.view : old?.kind === 'texture' ? old.appearance.other : undefined,
      );
      return output.kind === 'buffer' ? output.picture! : output;
    }) as [TextureOutput, TextureOutput];
    return { ...a, label, appearance: { ...a.appearance, other: b.view } };
  }
  if (value instanceof Buffer || value instanceof Texture) return describe(value, old?.view);
  if (hasDisplayData(value)) {
    return context.gpu.scope(() => {
      const data = context.libraryCalls.unrecorded(() => value[TO_DISPLAY_DATA]());
      if (data.kind === 'tensor')
        return describeTensor(data, { ...options, label }, keep(data.buffer as Buffer, old?.view));
      const before = previous?.kind === 'graph' ? previous : undefined;
      const timing = context.views.addTiming(cell, data.times, before?.timing);
      const keepResult = (buffer: Buffer, index: number): string =>
        keep(buffer, before?.layers[index]?.result?.view);
      return { label, timing, ...describeGraph(data, options, keepResult) };
    });
  }
  const log = logsBehind.get(value as object);
  if (log) return { kind: 'accesses', label, map: accessMapOf(log) };
  const plot = options.view === 'table' ? undefined : plotOf(value, options.view === 'plot');
  return { kind: 'value', label, value: inspect(value), plot };
}

function describeTexture(texture: Texture, options: DisplayOptions, view: string): TextureOutput {
  const { size, format, layers, mips } = texture;
  const { channels, depth } = FORMATS.get(format)!;
  return {
    kind: 'texture',
    view,
    size: [size[0], size[1]],
    layers: size[2] ?? layers,
    isVolume: size.length === 3,
    mips,
    format,
    channels,
    zoom: options.zoom,
    // Depths crowd close to 1 under perspective, so their range is fitted automatically.
    appearance: appearanceOf(depth ? { range: 'auto', ...options } : options),
  };
}

function describeBuffer(buffer: Buffer, options: DisplayOptions, keep: () => string): BufferOutput {
  const { type, length, byteLength } = buffer;
  const series = seriesOf(type, length, elementBytes(type));
  const { shape } = options;
  if (shape && countOf(shape) !== series[0]!.count) {
    throw new RangeError(
      `display: a shape of ${shape.join('×')} does not fit ${series[0]!.count} elements.`,
    );
  }
  const view = keep();
  const output = { kind: 'buffer', view, type: typeName(type), length, byteLength } as const;
  const table = {
    ...output,
    columns: columnsOf(type),
    series,
    opensAs: options.view as BufferOutput['opensAs'],
  };
  if (!shape) return table;
  const [width, height, layers = 1] = shape.toReversed() as [number, number, number?];
  const size: [number, number] = [width, height];
  const appearance = {
    ...appearanceOf({ range: 'auto', colormap: 'viridis', ...options }),
    series: series[0],
    size,
  };
  const facts = { size, layers, isVolume: layers > 1, mips: 1, format: output.type, channels: 1 };
  return {
    ...table,
    shape: [...shape],
    picture: { kind: 'texture', view, ...facts, zoom: options.zoom, appearance },
  };
}

function hasDisplayData(value: unknown): value is { [TO_DISPLAY_DATA](): DisplayData } {
  return typeof value === 'object' && value !== null && TO_DISPLAY_DATA in value;
}

function describeTensor(
  { buffer, shape }: TensorData,
  options: DisplayOptions,
  view: string,
): BufferOutput {
  const length = countOf(shape);
  const whole = describeBuffer(buffer as Buffer, {}, () => view);
  const layout = shape.length > 2 && options.layout ? options.layout : guessLayout(shape);
  const appearance = appearanceOf({ range: 'auto', colormap: 'viridis', ...options });
  const tensor = { layout, appearance, zoom: options.zoom };
  // Its buffer may end in padding, which is no part of it.
  const output = {
    ...whole,
    label: options.label,
    length,
    byteLength: length * elementBytes(buffer.type),
    series: [{ ...whole.series[0]!, count: length }],
    opensAs:
      (options.view as BufferOutput['opensAs']) ?? (shape.includes(length) ? 'table' : undefined),
    shape: [...shape],
    tensor,
  };
  return { ...output, picture: tensorPicture(output, shape, tensor, tensor) };
}

function describeGraph(
  { layers, bytes, weightBytes }: GraphData,
  { range = 'auto', colormap = 'viridis' }: DisplayOptions,
  keep: (result: Buffer, layer: number) => string,
): Omit<GraphOutput, 'timing'> {
  const described = layers.map(
    ({ name, label, shape, inputs, kernels, fused, padding, result }, index) => {
      // The result of a convolution or a pool is an image, whatever its shape suggests.
      const layout = padding && shape.length === 4 ? 'nhwc' : undefined;
      const options = { label: label ?? name, range, colormap, layout } as const;
      const kept = result && describeTensor(result, options, keep(result.buffer as Buffer, index));
      return { name, label, shape: [...shape], inputs, kernels, fused, result: kept };
    },
  );
  return { kind: 'graph', layers: described, bytes, weightBytes };
}

function appearanceOf({ range, colormap, channel }: DisplayOptions): Appearance {
  return { range: typeof range === 'object' ? [range[0]!, range[1]!] : range, colormap, channel };
}

function comparedIn(value: unknown, { shape }: DisplayOptions): (Buffer | Texture)[] {
  const pair: unknown[] = Array.isArray(value) && value.length === 2 ? value : [];
  const [a, b] = pair;
  const expected = 'two textures of one size, or two buffers of one type with a shape';
  if (a instanceof Texture && b instanceof Texture) {
    const [one, other] = [a, b].map(({ size, layers }) =>
      [...size, ...(layers > 1 ? [layers] : [])].join('×'),
    );
    if (one === other) return [a, b];
    throw new RangeError(`display: compare takes ${expected}, got ${one} and ${other}.`);
  }
  if (a instanceof Buffer && b instanceof Buffer && shape && typeName(a.type) === typeName(b.type))
    return [a, b];
  throw new TypeError(`display: compare takes ${expected}, got ${describeValue(value)}.`);
}
