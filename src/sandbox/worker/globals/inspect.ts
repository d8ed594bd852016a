// Describes JavaScript values as text, for `display` and `console.log`.

import { Buffer } from '../../../runtime/buffer/buffer.ts';
import { Texture } from '../../../runtime/texture/texture.ts';
import { float32Text } from '../../../wgsl/layout/decode.ts';
import { typeName } from '../../../wgsl/layout/types.ts';
import type { Inspected } from '../../protocol/outputs.ts';

const TREE = { depth: 6, entries: 100, nodes: 2000, summary: 100 };
const LONGEST_STRING = 100_000;

/** A value as a tree of bounded size. */
export function inspect(value: unknown): Inspected {
  let budget = TREE.nodes;
  const visit = (node: unknown, path: unknown[]): Inspected => {
    const leaf = { kind: kindOf(node), text: summarize(node, TREE.summary, path) };
    const contents = contentsOf(node);
    if (!contents?.size || path.includes(node) || path.length >= TREE.depth) return leaf;
    const shown = take(contents.entries, Math.min(TREE.entries, budget));
    budget -= shown.length;
    const entries = shown.map(([key, child]): [string, Inspected] => [
      key,
      visit(child, [...path, node]),
    ]);
    return { ...leaf, entries, omitted: contents.size - shown.length };
  };
  return typeof value === 'string' ? { kind: 'string', text: clip(value) } : visit(value, []);
}

/** The line that `console.log` prints. */
export function logText(values: unknown[]): string {
  const texts = values.map((value) => (typeof value === 'string' ? value : summarize(value, 2000)));
  return clip(texts.join(' '));
}

function clip(text: string): string {
  const rest = text.length - LONGEST_STRING;
  return rest > 0 ? `${text.slice(0, LONGEST_STRING)}… ${rest} more characters` : text;
}

/** Stands for an element of a Float32Array, which prints with fewer digits than a number. */
class Float32 {
  constructor(readonly value: number) {}
}

function kindOf(value: unknown): Inspected['kind'] {
  if (typeof value === 'number' || typeof value === 'bigint') return 'number';
  if (value instanceof Float32) return 'number';
  if (typeof value === 'string') return 'string';
  if (typeof value === 'function') return 'function';
  return typeof value === 'object' && value !== null ? 'object' : 'keyword';
}

/** The text of a value that has no entries to show. */
function leafText(value: unknown): string | undefined {
  if (typeof value === 'string') return JSON.stringify(clip(value));
  if (typeof value === 'bigint') return `${value}n`;
  if (typeof value === 'function') return `ƒ ${value.name}()`;
  if (typeof value !== 'object' || value === null)
    return Object.is(value, -0) ? '-0' : String(value);
  if (value instanceof Float32) return float32Text(value.value);
  if (value instanceof Buffer) return `Buffer<${typeName(value.type)}>(${value.length})`;
  if (value instanceof Texture) return `Texture(${value.size.join('×')} ${value.format})`;
  if (value instanceof Blob) return `Blob(${value.size} bytes)`;
  if (value instanceof ArrayBuffer) return `ArrayBuffer(${value.byteLength})`;
  if (value instanceof Date) return value.toJSON() ?? 'Invalid Date';
  if (value instanceof Promise) return 'Promise (await it for its value)';
  return value instanceof Error || value instanceof RegExp ? String(value) : undefined;
}

interface Contents {
  label: string;
  isList: boolean;
  size: number;
  entries: Iterable<[string, unknown]>;
}

function contentsOf(value: unknown): Contents | undefined {
  if (leafText(value) !== undefined) return undefined;
  const object = value as object;
  const name = (Object.getPrototypeOf(object) as object | null)?.constructor?.name ?? 'Object';
  if (object instanceof Map) {
    const entries = mapped(object, ([key, item]) => [summarize(key, 40), item]);
    return { label: `Map(${object.size}) `, isList: false, size: object.size, entries };
  }
  const isTyped = ArrayBuffer.isView(object) && !(object instanceof DataView);
  if (Array.isArray(object) || object instanceof Set || isTyped) {
    const size = object instanceof Set ? object.size : (object as unknown[]).length;
    const entries = mapped(object as Iterable<unknown>, (item, index) => [
      String(index),
      object instanceof Float32Array ? new Float32(item as number) : item,
    ]);
    return { label: name === 'Array' ? '' : `${name}(${size}) `, isList: true, size, entries };
  }
  // WebGPU's own objects, such as a device's limits, keep their fields on the prototype.
  const keys: string[] = [];
  for (const key in object) keys.push(key);
  const entries = mapped(keys, (key) => [key, readProperty(object, key)]);
  return { label: name === 'Object' ? '' : `${name} `, isList: false, size: keys.length, entries };
}

function readProperty(object: object, key: string): unknown {
  try {
    return Reflect.get(object, key);
  } catch (error) {
    return error;
  }
}

/** A value on one line, of about `room` characters. */
function summarize(value: unknown, room: number, path: unknown[] = []): string {
  const contents = contentsOf(value);
  if (!contents) return leafText(value)!;
  if (path.includes(value)) return '[circular]';
  const parts: string[] = [];
  for (const [key, child] of contents.entries) {
    if (room <= 0) break;
    const text = summarize(child, room - 4, [...path, value]);
    parts.push(contents.isList ? text : `${key}: ${text}`);
    room -= parts.at(-1)!.length + 2;
  }
  if (parts.length < contents.size) parts.push(`… ${contents.size - parts.length} more`);
  const text = parts.join(', ');
  return contents.label + (contents.isList ? `[${text}]` : text ? `{ ${text} }` : '{}');
}

function* mapped<T>(
  items: Iterable<T>,
  toEntry: (item: T, index: number) => [string, unknown],
): Iterable<[string, unknown]> {
  let index = 0;
  for (const item of items) yield toEntry(item, index++);
}

function take<T>(items: Iterable<T>, count: number): T[] {
  const taken: T[] = [];
  for (const item of items) {
    if (taken.length >= count) break;
    taken.push(item);
  }
  return taken;
}
