// Writes a call of the library out as cells: its kernels as WGSL, and its steps as TypeScript.

import { isRecord } from '../../../base/records.ts';
import type { Allocation } from '../../../runtime/device/allocation.ts';
import { elementBytes } from '../../../runtime/buffer/buffer-data.ts';
import { Buffer } from '../../../runtime/buffer/buffer.ts';
import type { Stored } from '../../../runtime/device/copy.ts';
import type { JobRecord, JobStep, Lesson } from '../../../runtime/library/job.ts';
import { Texture } from '../../../runtime/texture/texture.ts';
import { isList } from '../../../wgsl/layout/encode.ts';
import { link } from '../../../wgsl/syntax/link.ts';
import { outlineWgsl } from '../../../wgsl/syntax/outline.ts';
import { typeName } from '../../../wgsl/layout/types.ts';
import type { NewCell } from '../../protocol/messages.ts';

const LINE_WIDTH = 96;
/** A model's weights would fill megabytes of text. */
const MOST_VALUES = 16_384;
/** An earlier call with more, such as a network's backward pass, would bury the call that was asked for. */
const MOST_EARLIER_SHADERS = 6;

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
  const call = records.at(-1)!;
  const lesson = call.lesson ? writer.lessonCells(call, call.lesson) : [];
  return [...lesson, ...writer.callCells(call)];
}

/** TypeScript that is written as it stands, where a string would be quoted. */
class Code {
  constructor(readonly text: string) {}
}

class Writer {
  /** The TypeScript and the WGSL that are in no cell yet. */
  readonly #lines: string[] = [];
  readonly #newShaders: string[] = [];
  /** For each WGSL text of the library, the names that its entry points have in the notebook. */
  readonly #entryNames = new Map<string, Map<string, string>>();
  readonly #written = new Set<JobRecord>();
  readonly #declared = new Set<Stored>();

  constructor(
    readonly records: JobRecord[],
    readonly names: Map<Allocation, string>,
    readonly taken: Set<string>,
  ) {}

  /** The plain kernel, and a call of it on the same inputs. */
  lessonCells(call: JobRecord, { source, entry, bindings, zeros, options }: Lesson): NewCell[] {
    const kernel = this.#entryName(link(source.text, source.modules).code.text, entry);
    // The call itself uploads inputs that it was given as numbers, such as a bias.
    for (const step of call.steps) {
      if (step.do !== 'make') continue;
      const role = Object.keys(bindings).find((name) => bindings[name] === step.resource);
      if (role) this.#lines.push(this.#make(step, role));
    }
    const blanks: Record<string, Code> = {};
    for (const [role, length] of Object.entries(zeros)) {
      blanks[role] = new Code(this.#freshName(role));
      this.#lines.push(`const ${blanks[role].text} = gpu.buffer('f32', ${length});`);
    }
    const line = this.#call(kernel, [{ ...bindings, ...blanks }, options]);
    this.#lines.push(line, this.#display(blanks.result, `${call.name}, by the plain kernel`));
    return this.#takeCells();
  }

  /** The kernels that ran, and their calls. */
  callCells(call: JobRecord): NewCell[] {
    this.#write(call);
    for (const [[key], resource] of resourcesIn(call.result))
      this.#lines.push(this.#display(resource, key ?? call.name));
    return this.#takeCells();
  }

  #takeCells(): NewCell[] {
    return [
      ...this.#newShaders.splice(0).map((source): NewCell => ({ language: 'wgsl', source })),
      { language: 'ts', source: this.#lines.splice(0).join('\n') },
    ];
  }

  #write(record: JobRecord): void {
    this.#written.add(record);
    const lines = record.steps
      .filter((step) => step.do !== 'make' || !this.#declared.has(step.resource))
      .map((step) => this.#line(step, record.steps));
    this.#lines.push(`// ${record.name}`, ...lines);
  }

  #display(value: unknown, label: string): string {
    return `display(${this.text(value)}, { label: ${this.text(label)} });`;
  }

  /** A value as TypeScript. */
  text(value: unknown): string {
    if (value instanceof Code) return value.text;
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
      case 'make':
        return this.#make(step, roleOf(step.resource, steps));
      case 'clear':
        return `${this.text(step.resource)}.clear();`;
      case 'copy':
        return this.#call('gpu.copy', [
          step.source,
          step.destination,
          ...(step.options ? [step.options] : []),
        ]);
      case 'run':
        return this.#call(this.#entryName(step.wgsl, step.entry), [step.bindings, step.options]);
    }
  }

  #call(name: string, values: unknown[]): string {
    const texts = values.map((value) => this.text(value));
    const line = `${name}(${texts.join(', ')});`;
    return line.length <= LINE_WIDTH
      ? line
      : `${name}(\n${texts.map((text) => `${wrap(text)},\n`).join('')});`;
  }

  #make({ resource, data }: JobStep & { do: 'make' }, role: string): string {
    return isList(data) && data.length > MOST_VALUES
      ? `// Too many values to write out, so zeros stand in for them.\n${this.#declare(resource, role)}`
      : this.#declare(resource, role, data);
  }

  #declare(resource: Stored, role: string, data?: unknown): string {
    const name = this.#freshName(role);
    this.names.set(resource.allocation, name);
    this.#declared.add(resource);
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
      const isLarge = maker && shadersOf(maker).size > MOST_EARLIER_SHADERS;
      if (maker && !isLarge && !this.#written.has(maker)) this.#write(maker);
      else
        this.#lines.push(
          isLarge
            ? `// Zeros stand in for a result of ${maker.name}, which had no name. Open that to see its source.`
            : '// The input had no name, so zeros stand in for it.',
          this.#declare(
            allocation.owner!,
            roleOf(allocation.owner!, this.records.at(-1)!.steps, 'input'),
          ),
        );
    }
    return this.names.get(allocation)!;
  }

  /** Adds `wgsl` if it is new. Its entry points and structs are renamed where they would hide a name of the notebook. */
  #entryName(wgsl: string, entry: string): string {
    if (!this.#entryNames.has(wgsl)) {
      const { entryPoints, structs } = outlineWgsl(wgsl);
      const entries = new Map(entryPoints.map((name) => [name, this.#freshName(name, wgsl)]));
      let text = wgsl.replace(/\n{3,}/g, '\n\n').trim();
      for (const [name, fresh] of entries)
        text = text.replace(new RegExp(`\\bfn ${name}\\b`), `fn ${fresh}`);
      for (const name of structs)
        text = text.replace(new RegExp(`\\b${name}\\b`, 'g'), this.#freshName(name, wgsl));
      this.#entryNames.set(wgsl, entries);
      this.#newShaders.push(text);
    }
    return this.#entryNames.get(wgsl)!.get(entry)!;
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

function shadersOf({ steps }: JobRecord): Set<string> {
  return new Set(steps.flatMap((step) => (step.do === 'run' ? step.wgsl : [])));
}

/** A buffer or texture is named after the binding through which it is first used. */
function roleOf({ allocation }: Stored, steps: JobStep[], otherwise = 'result'): string {
  const bindings = steps.flatMap((step) => (step.do === 'run' ? resourcesIn(step.bindings) : []));
  return bindings.find(([, resource]) => resource.allocation === allocation)?.[0][0] ?? otherwise;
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

/** The value itself, or what its fields hold. Three levels reach `optimizer.state[0].buffer`. */
function resourcesIn(value: unknown, levels = 3): [keys: string[], resource: Stored][] {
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
        /^[a-z_]\w*$/i.test(key)
          ? `.${key}`
          : `[${/^(0|[1-9]\d{0,8})$/.test(key) ? key : JSON.stringify(key)}]`,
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
