// Writes the TypeScript cell that tries out an entry point.

import { runtimeArrayOf, sizeWithCount } from '../../wgsl/layout/layout.ts';
import type {
  Binding,
  BufferBinding,
  EntryPoint,
  Reflection,
  StageOutput,
} from '../../wgsl/reflect/reflection.ts';
import { isNumeric, typeName, type WgslType } from '../../wgsl/layout/types.ts';
import { RESERVED } from '../../base/identifiers.ts';

const SIDE = 256;
const GLOBALS = [
  'gpu',
  'display',
  'file',
  'controls',
  'frame',
  'bench',
  'expectClose',
  'console',
  'video',
  'camera',
];
const TRIANGLE = [
  [0, 0.8, 0.5, 1],
  [-0.8, -0.8, 0.5, 1],
  [0.8, -0.8, 0.5, 1],
];

/** The lines of the cell, and the names that they declare. */
class Draft {
  readonly lines: string[] = [];
  readonly shown: string[] = [];

  constructor(readonly taken: Set<string>) {}

  declare(wanted: string, value: string): string {
    let name = wanted;
    for (let n = 2; this.taken.has(name); n++) name = wanted + n;
    this.taken.add(name);
    this.lines.push(`const ${name} = ${value};`);
    return name;
  }
}

/** `taken` are the names above, which the new cell must not hide from the cells below it. */
export function callCell(
  reflection: Reflection,
  name: string,
  taken: Iterable<string> = [],
): string {
  const { entryPoints, structs } = reflection;
  const own = [...entryPoints, ...structs].map((item) => item.name);
  const draft = new Draft(new Set([...taken, ...own, ...GLOBALS, ...RESERVED]));
  const entry = entryPoints.find((other) => other.name === name)!;
  const { vertex, fragment } = entry.stage === 'compute' ? {} : pair(entryPoints, entry);
  const stages = entry.stage === 'compute' ? [entry] : [vertex ?? [], fragment ?? []].flat();
  const uses = stages.flatMap((stage) => stage.uses);
  const [x, y, z] = entry.workgroupSize ?? [1, 1, 1];
  const grid = y * z > 1 ? [x, y, z].slice(0, z > 1 ? 3 : 2) : [Math.max(64, x)];
  const count = grid.reduce((a, b) => a * b);

  let threads = grid.length > 1 ? `[${grid.join(', ')}]` : String(count);
  const used = reflection.bindings.filter((binding) =>
    uses.some((use) => use.name === binding.name),
  );
  const size = used.some(isPhoto) ? undefined : `[${SIDE}, ${SIDE}]`;
  let photo: string | undefined;
  // The photo comes first, so that the other textures can take its size.
  const bindings = used
    .toSorted((a, b) => Number(isPhoto(b)) - Number(isPhoto(a)))
    .flatMap((binding) => {
      const does = (effect: 'reads' | 'writes'): boolean =>
        uses.some((use) => use.name === binding.name && use[effect]);
      if (binding.kind === 'sampler') return [];
      const isBuffer = 'type' in binding;
      const value = isBuffer
        ? bufferFor(binding, count, does('reads'))
        : textureFor(binding, size ?? `${photo}.size`);
      const variable = draft.declare(binding.name, value);
      if (isPhoto(binding)) photo ??= variable;
      if (does('writes') && !value.startsWith('gpu.device')) {
        draft.shown.push(variable);
        if (!isBuffer) threads = `${variable}.size`;
      }
      return shorthand(binding.name, variable);
    });

  const options =
    entry.stage === 'compute' ? [`threads: ${threads}`] : drawOptions(draft, vertex, fragment);
  const constants = reflection.overrides
    .filter(
      (override) =>
        override.required && stages.some((stage) => stage.overrides.includes(override.name)),
    )
    .map((override) => `${override.name}: ${override.scalar === 'bool' ? 'true' : 1}`);
  if (constants.length > 0) options.push(`constants: ${object(constants)}`);
  const callee =
    entry.stage === 'compute' || fragment
      ? (fragment ?? entry).name
      : compileStage(
          draft,
          'paint',
          '@fragment fn paint() -> @location(0) vec4f { return vec4f(1); }',
        );
  return [
    ...draft.lines,
    `${callee}(${object(bindings)}, ${object(options)});`,
    ...draft.shown.map((variable) => `display(${variable}, { label: '${variable}' });`),
  ].join('\n');
}

const object = (entries: string[]): string =>
  entries.length > 0 ? `{ ${entries.join(', ')} }` : '{}';
const shorthand = (key: string, value: string): string =>
  key === value ? key : `${key}: ${value}`;
const repeat = (count: number, value: string): string => `[${Array(count).fill(value).join(', ')}]`;
const widthOf = ({ type }: StageOutput): number => (type.kind === 'vector' ? type.count : 1);

function isPhoto(binding: Binding): boolean {
  return (
    binding.kind === 'texture' &&
    binding.dimension === '2d' &&
    binding.sampleType === 'f32' &&
    !binding.multisampled
  );
}

/** A value of `type`, all of whose numbers are `number`. */
function valueOf(type: WgslType, count: number, number: string): string {
  switch (type.kind) {
    case 'scalar':
    case 'atomic':
      return type.kind === 'atomic' ? '0' : number;
    case 'vector':
      return repeat(type.count, number);
    case 'matrix': {
      const column = (i: number): string =>
        `[${Array.from({ length: type.rows }, (_, j) => Number(i === j)).join(', ')}]`;
      return `[${Array.from({ length: type.columns }, (_, i) => column(i)).join(', ')}]`;
    }
    case 'array': {
      const element = valueOf(type.element, count, 'i');
      return `Array.from({ length: ${type.count ?? count} }, (_, i) => ${element.startsWith('{') ? `(${element})` : element})`;
    }
    case 'struct':
      return object(
        type.members.map(
          ({ name, type }) => `${name}: ${valueOf(type, count, numberFor(name, count, number))}`,
        ),
      );
  }
}

function numberFor(name: string, count: number, otherwise: string): string {
  return /^(?:n|count|length|len|total)$/i.test(name) ? String(count) : otherwise;
}

function bufferFor({ name, type, access }: BufferBinding, count: number, isRead: boolean): string {
  const value = valueOf(type, count, numberFor(name, count, '1'));
  const element = type.kind === 'array' ? type.element : type;
  if (access === 'read' && type.kind !== 'array') {
    const hasRanges =
      type.kind === 'struct' &&
      !runtimeArrayOf(type) &&
      type.members.some(({ comment }) => /\d\.\.-?\d/.test(comment ?? ''));
    return hasRanges ? `controls(${typeName(type)})` : value;
  }
  let innermost = element;
  while (innermost.kind === 'array') innermost = innermost.element;
  if (element.kind === 'array' && innermost.kind === 'struct') {
    return `gpu.buffer(new ArrayBuffer(${sizeWithCount(type, count)}))`;
  }
  if (type.kind === 'struct') return `gpu.buffer(${type.name}, ${value})`;
  const spelt =
    element.kind === 'struct'
      ? element.name
      : `'${isNumeric(element) ? element.scalar : typeName(element)}'`;
  const isFilled = isRead && element.kind !== 'atomic';
  if (type.kind !== 'array') return `gpu.buffer(${spelt}, ${isFilled ? `[${value}]` : 1})`;
  return `gpu.buffer(${spelt}, ${isFilled ? value : (type.count ?? count)})`;
}

const SAMPLED_FORMATS = {
  f32: 'rgba8unorm',
  i32: 'rgba8sint',
  u32: 'rgba8uint',
  depth: 'depth32float',
};

function textureFor(binding: Extract<Binding, { dimension: string }>, size: string): string {
  if (isPhoto(binding)) return "await gpu.image(await file('coffee.png'))";
  const { dimension, kind } = binding;
  const format = kind === 'texture' ? SAMPLED_FORMATS[binding.sampleType] : binding.format;
  // The runtime makes neither of these, so they come from WebGPU itself.
  const raw = (shape: string, usage: string): string =>
    `gpu.device.createTexture({ ${shape}, format: '${format}', usage: ${usage} })`;
  const usage = `GPUTextureUsage.${kind === 'texture' ? 'TEXTURE' : 'STORAGE'}_BINDING`;
  if (dimension === '1d') return raw(`size: [${SIDE}], dimension: '1d'`, usage);
  if (kind === 'texture' && binding.multisampled) {
    return raw(
      `size: [${SIDE}, ${SIDE}], sampleCount: 4`,
      `${usage} | GPUTextureUsage.RENDER_ATTACHMENT`,
    );
  }
  const shape =
    dimension === '3d'
      ? '[32, 32, 32]'
      : dimension.startsWith('cube')
        ? '[64, 64], layers: 6'
        : dimension === '2d'
          ? size
          : `${size}, layers: 2`;
  return `gpu.texture({ size: ${shape}, format: '${format}' })`;
}

/** The entry point with the nearest one of the other stage that fits it. */
function pair(
  entryPoints: EntryPoint[],
  entry: EntryPoint,
): { vertex?: EntryPoint; fragment?: EntryPoint } {
  const feeds = (vertex: EntryPoint, fragment: EntryPoint): boolean =>
    vertex.stage === 'vertex' &&
    fragment.stage === 'fragment' &&
    fragment.inputs!.every((input) =>
      vertex.outputs!.some(
        ({ location, type }) =>
          location === input.location && typeName(type) === typeName(input.type),
      ),
    );
  const distance = (other: EntryPoint): number =>
    Math.abs(entryPoints.indexOf(other) - entryPoints.indexOf(entry));
  const nearest = entryPoints.toSorted((a, b) => distance(a) - distance(b));
  return entry.stage === 'vertex'
    ? { vertex: entry, fragment: nearest.find((other) => feeds(entry, other)) }
    : { fragment: entry, vertex: nearest.find((other) => feeds(other, entry)) };
}

function drawOptions(draft: Draft, vertex?: EntryPoint, fragment?: EntryPoint): string[] {
  const texture = (name: string, format: string): string => {
    const variable = draft.declare(
      name,
      `gpu.texture({ size: [${SIDE}, ${SIDE}], format: '${format}' })`,
    );
    draft.shown.push(variable);
    return variable;
  };
  const outputs = fragment?.outputs ?? [];
  const length = fragment ? Math.max(0, ...outputs.map(({ location }) => location + 1)) : 1;
  const targets = Array.from({ length }, (_, at) =>
    texture('target', formatFor(outputs.find(({ location }) => location === at))),
  );
  const options =
    length > 0 ? [shorthand('target', length > 1 ? `[${targets.join(', ')}]` : targets[0]!)] : [];
  if (length === 0) options.push(shorthand('depth', texture('depth', 'depth32float')));
  else if (fragment?.fingerprint.includes('frag_depth')) options.push('depth: true');

  if (vertex) {
    const attributes = vertex.inputs!.map((input) => {
      const width = widthOf(input);
      const corners = TRIANGLE.map((corner, i) =>
        (input.type.scalar[0] === 'f' ? corner : [i, i, i, i]).slice(0, width).join(', '),
      );
      const values = corners.map((corner) => (width > 1 ? `[${corner}]` : corner)).join(', ');
      return shorthand(
        input.name,
        draft.declare(input.name, `gpu.buffer('${typeName(input.type)}', [${values}])`),
      );
    });
    return [
      ...options,
      `vertex: ${vertex.name}`,
      attributes.length > 0 ? `attributes: ${object(attributes)}` : 'vertices: 6',
    ];
  }
  const inputs = fragment!.inputs!;
  if (inputs.every(({ location, type }) => location === 0 && typeName(type) === 'vec2f'))
    return options;
  const members = inputs.map(({ location, type }) => {
    const written = new RegExp(String.raw`@location\(${location}\)\s*(@interpolate\(.*?\) )`).exec(
      fragment!.fingerprint,
    )?.[1];
    return `@location(${location}) ${written ?? (type.scalar[0] === 'f' ? '' : '@interpolate(flat) ')}v${location}: ${typeName(type)}`;
  });
  const values = inputs.map(({ type }) => `${typeName(type)}(${type.scalar}(i))`);
  const place = compileStage(
    draft,
    'place',
    `
  struct Corner { @builtin(position) at: vec4f, ${members.join(', ')} }
  @vertex fn place(@builtin(vertex_index) i: u32) -> Corner {
    return Corner(vec4f(f32(i) - 1, f32(i % 2) * 2 - 1, 0, 1), ${values.join(', ')});
  }
`,
  );
  return [...options, `vertex: ${place}`, 'vertices: 3'];
}

/** Supplies the stage that the cell lacks. */
function compileStage(draft: Draft, name: string, wgsl: string): string {
  return draft.declare(name, `(await gpu.compile(\`${wgsl}\`)).kernels.${name}`);
}

function formatFor(output?: StageOutput): string {
  if (!output) return 'rgba8unorm';
  const channels = ['r', 'rg', 'rg', 'rgba'][widthOf(output) - 1];
  if (output.type.scalar[0] !== 'f')
    return `${channels}32${output.type.scalar === 'u32' ? 'uint' : 'sint'}`;
  return channels === 'rgba' ? 'rgba8unorm' : `${channels}16float`;
}
