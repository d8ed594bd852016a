// Reads a buffer's elements as rows of text.

import { elementBytes } from '../../../runtime/buffer/buffer-data.ts';
import type { Buffer } from '../../../runtime/index.ts';
import { isNumeric, typeName, type WgslType } from '../../../wgsl/layout/types.ts';
import { NUMBER_BYTES, type NumberType, type Reading } from '../../protocol/appearance.ts';
import type { BufferOutput } from '../../protocol/outputs.ts';
import { numberText, partsOf, type Part } from './numbers.ts';
import { wordsOf } from './plane-kernels.ts';

const ARRAY_ELEMENTS_SHOWN = 16;
/** Of a larger value, only the parts that show are read back. */
const LARGEST_READ_WHOLE = 4096;

export function columnsOf(type: WgslType): BufferOutput['columns'] {
  const members = type.kind === 'struct' ? type.members : [{ name: '', type }];
  return members.map((member) => ({ name: member.name, type: typeName(member.type) }));
}

/** Elements `start` up to `end`, as one text for each column. */
export async function readRows(
  buffer: Buffer,
  start: number,
  end: number,
  { as, hex }: Reading,
): Promise<string[][]> {
  const { type } = buffer;
  const stride = as ? NUMBER_BYTES[as] : elementBytes(type);
  const length = Math.max(0, Math.min(end, Math.floor(buffer.byteLength / stride)) - start);
  const read = async (offset: number, size: number): Promise<DataView> => {
    const words = wordsOf(buffer).slice(Math.floor(offset / 4), Math.ceil((offset + size) / 4));
    return new DataView((await words.bytes()).buffer, offset % 4);
  };
  const spell = async (type: WgslType, offset: number, view?: DataView): Promise<string> => {
    if (!view && type.size <= LARGEST_READ_WHOLE)
      return spell(type, 0, await read(offset, type.size));
    if (isNumeric(type)) return numberText(type.scalar as NumberType, view!, offset, hex);
    const parts = shownParts(type);
    const texts = await Promise.all(
      parts.map((part) => spell(part.type, offset + part.offset, view)),
    );
    if (type.kind === 'struct') {
      return `{ ${texts.map((text, index) => `${type.members[index]!.name}: ${text}`).join(', ')} }`;
    }
    if (type.kind !== 'array') return `(${texts.join(', ')})`;
    if (type.count! > parts.length) texts.push(`… ${type.count! - parts.length} more`);
    return `[${texts.join(', ')}]`;
  };

  const view =
    stride <= LARGEST_READ_WHOLE ? await read(start * stride, length * stride) : undefined;
  const columns = type.kind === 'struct' ? type.members : [{ type, offset: 0 }];
  const rows = Array.from({ length }, (_, index) => {
    const offset = (view ? index : start + index) * stride;
    if (as) return [numberText(as, view!, offset, hex)];
    return Promise.all(columns.map((column) => spell(column.type, offset + column.offset, view)));
  });
  return Promise.all(rows);
}

function shownParts(type: WgslType): Part[] {
  const parts: Part[] = [];
  for (const part of partsOf(type)) {
    if (parts.push(part) === ARRAY_ELEMENTS_SHOWN && type.kind === 'array') break;
  }
  return parts;
}
