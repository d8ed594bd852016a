// Writes a call of the library out as cells: its kernels as WGSL, and its steps as TypeScript.

import { isRecord } from '../../../base/records.ts';
import type { Allocation } from '../../../runtime/device/allocation.ts';
import { elementBytes } from '../../../runtime/buffer/buffer-data.ts';
import { Buffer } from '../../../runtime/buffer/buffer.ts';
import type { Stored } from '../../../runtime/device/copy.ts';
import type { JobRecord, JobStep } from '../../../runtime/library/job.ts';
import { Texture } from '../../../runtime/texture/texture.ts';
import { isList } from '../../../wgsl/layout/encode.ts';
import { outlineWgsl } from '../../../wgsl/syntax/outline.ts';
import { typeName } from '../../../wgsl/layout/types.ts';
import type { NewCell } from '../../protocol/messages.ts';

const LINE_WIDTH = 96;
/** A model's weights would fill megabytes of text. */
const MOST_VALUES = 16_384;

/**
 * The call is the last of `records`. What it used has its name in `scope`, or else is made again by
 * the earlier call that gave it. `taken` holds the names that the notebook uses.
 */
export function cellsOfCall(
  records: JobRecord[],
  scope: ReadonlyMap<string, unknown>,
  taken: Set<string>,
): NewCell[] {
  const writer = new Writer(records, namesIn(scope), taken);
  const { name, result } = records.at(-1)!;
  writer.write(records.at(-1)!);
  const shown = resourcesIn(result).map(
    ([[key], resource]) =>
      `display(${writer.text(resource)}, { label: ${writer.text(key ?? name)} });`,
  );
  const kernels = [...writer.programs.values()].map(({ text }): NewCell => ({
    language: 'wgsl',
    source: text,
  }));
  return [...kernels, { language: 'ts', source: [...writer.lines, ...shown].join('\n') }];
}

class Writer {
  readonly lines: string[] = [];
  /** By their text in the library: the text for the notebook, and its names for the entry points. */
  readonly programs = new Map<string, { text: string; entries: Map<string, string> }>();
  readonly #written = new Set<JobRecord>();

  constructor(
    readonly records: JobRecord[],
    readonly names: Map<Allocation, string>,
    readonly taken: Set<string>,
  ) {}

  write(record: JobRecord): void {
    this.#written.add(record);
    const lines = record.steps.map((step) => this.#line(step, record.steps));
    this.lines.push(`// ${record.name}`, ...lines);
  }

  /** A value as TypeScript. */
  text(value: unknown): string {
    if (value instanceof Buffer || value instanceof Texture)
      return this.#nameOf(value) + partOf(value);
    if (isList(value)) return `[${Array.from(value, (item) => this.text(item)).join(', ')}]`;
    if (typeof value === 'string')
      return `'${JSON.stringify(value).slice(1, -1).replaceAll("'", "\\'")}'`;
    if (typeof value !== 'object' || value === null) return String(value);
    const fields = Object.entries(value).flatMap(([key, field]) => {
      const text = this.text(field);
      return field === undefined ? [] : text === key ? key : `${key}: ${text}`;
    });
    return fields.length > 0 ? `{ ${fields.join(', ')} }` : '{}';
  }

  #line(step: JobStep, steps: JobStep[]): string {
    switch (step.do) {
      case 'make': {
        const role = roleOf(step.resource, steps);
        return isList(step.data) && step.data.length > MOST_VALUES
          ? `// Too many values to write out, so zeros stand in for them.\n${this.#declare(step.resource, role)}`
          : this.#declare(step.resource, role, step.data);
      }
      case 'clear':
        return `${this.text(step.resource)}.clear();`;
      case 'copy':
        return this.#call('gpu.copy', [
          step.source,
          step.destination,
          ...(step.options ? [step.options] : []),
        ]);
      case 'run':
        return this.#call(this.#program(step.wgsl).entries.get(step.entry)!, [
          step.bindings,
          step.options,
        ]);
    }
  }

  #call(name: string, values: unknown[]): string {
    const texts = values.map((value) => this.text(value));
    const line = `${name}(${texts.join(', ')});`;
    return line.length <= LINE_WIDTH
      ? line
      : `${name}(\n${texts.map((text) => `${wrap(text)},\n`).join('')});`;
  }

  #declare(resource: Stored, role: string, data?: unknown): string {
    const name = this.#freshName(role);
    this.names.set(resource.allocation, name);
    if (resource instanceof Buffer)
      return this.#call(`const ${name} = gpu.buffer`, [
        typeName(resource.type),
        data ?? resource.length,
      ]);
    const { size, format, layers, mips } = resource;
    const shape = {
      size,
      format,
      layers: layers > 1 ? layers : undefined,
      mips: mips > 1 ? mips : undefined,
    };
    return this.#call(`const ${name} = gpu.texture`, [shape]);
  }

  #nameOf({ allocation }: Stored): string {
    if (!this.names.has(allocation)) {
      const maker = this.records.find(({ steps }) =>
        steps.some((step) => step.do === 'make' && step.resource.allocation === allocation),
      );
      if (maker && !this.#written.has(maker)) this.write(maker);
      else
        this.lines.push(
          '// The input had no name, so zeros stand in for it.',
          this.#declare(allocation.owner!, 'input'),
        );
    }
    return this.names.get(allocation)!;
  }

  /** An entry point or a struct must not hide a name that the cells below still need. */
  #program(wgsl: string): { text: string; entries: Map<string, string> } {
    if (!this.programs.has(wgsl)) {
      const { entryPoints, structs } = outlineWgsl(wgsl);
      const entries = new Map(entryPoints.map((name) => [name, this.#freshName(name, wgsl)]));
      let text = wgsl.replace(/\n{3,}/g, '\n\n').trim();
      for (const [name, fresh] of entries)
        text = text.replace(new RegExp(`\\bfn ${name}\\b`), `fn ${fresh}`);
      for (const name of structs)
        text = text.replace(new RegExp(`\\b${name}\\b`, 'g'), this.#freshName(name, wgsl));
      this.programs.set(wgsl, { text, entries });
    }
    return this.programs.get(wgsl)!;
  }

  #freshName(wanted: string, wgsl = ''): string {
    let name = wanted;
    const isTaken = (): boolean =>
      this.taken.has(name) || RESERVED.test(name) || (name !== wanted && wgsl.includes(name));
    for (let count = 2; isTaken(); count++) name = wanted + count;
    this.taken.add(name);
    return name;
  }
}

/** WGSL names that JavaScript or a cell has another use for. */
const RESERVED =
  /^(gpu|display|file|frame|controls|bench|video|camera|in|out|function|arguments|eval|interface|private)$/;

/** A temporary is named after the binding through which it is first used. */
function roleOf({ allocation }: Stored, steps: JobStep[]): string {
  const bindings = steps.flatMap((step) => (step.do === 'run' ? resourcesIn(step.bindings) : []));
  return bindings.find(([, resource]) => resource.allocation === allocation)?.[0][0] ?? 'result';
}

/** What selects a view from its whole. */
function partOf(resource: Stored): string {
  const whole = resource.allocation.owner!;
  if (resource instanceof Buffer) {
    const start = resource.byteOffset / elementBytes(resource.type);
    return resource.byteLength === whole.byteLength
      ? ''
      : `.slice(${start}, ${start + resource.length})`;
  }
  const { mips, layers } = whole as Texture;
  const { mip, layer } = resource.part;
  return (
    (resource.mips < mips ? `.mip(${mip})` : '') +
    (resource.layers < layers ? `.layer(${layer})` : '')
  );
}

/** The value itself, or what its fields hold. Two levels reach the buffers of a record of tensors. */
function resourcesIn(value: unknown, levels = 2): [keys: string[], resource: Stored][] {
  if (value instanceof Buffer || value instanceof Texture) return [[[], value]];
  const isPlain = isRecord(value) || (Array.isArray(value) && value.length <= 64);
  if (!isPlain || levels === 0) return [];
  return Object.entries(Object.getOwnPropertyDescriptors(value)).flatMap(([key, field]) =>
    resourcesIn(field.value, levels - 1).map(([keys, resource]): [string[], Stored] => [
      [key, ...keys],
      resource,
    ]),
  );
}

function namesIn(scope: ReadonlyMap<string, unknown>): Map<Allocation, string> {
  const names = new Map<Allocation, string>();
  for (const [name, value] of scope) {
    for (const [keys, resource] of resourcesIn(value)) {
      const { allocation } = resource;
      if (
        allocation.destroyed ||
        allocation.owner !== resource ||
        (keys.length > 0 && names.has(allocation))
      )
        continue;
      const path = keys.map((key) =>
        /^[a-z_]\w*$/i.test(key) ? `.${key}` : `[${JSON.stringify(key)}]`,
      );
      names.set(allocation, name + path.join(''));
    }
  }
  return names;
}

/** Indents a text, and breaks it after commas. */
function wrap(text: string): string {
  const lines = ['  '];
  for (const piece of text.split(/(?<=,) /)) {
    const last = lines.at(-1)!;
    if (last.trim() && last.length + piece.length >= LINE_WIDTH) lines.push(`    ${piece}`);
    else lines[lines.length - 1] = last + (last.trim() ? ' ' : '') + piece;
  }
  return lines.join('\n');
}
