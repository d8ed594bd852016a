// Maps a struct's bytes to its members and padding, for the diagram in its hover.

import { runtimeArrayOf, vectorType } from '../layout/layout.ts';
import { typeName, type StructType, type WgslType } from '../layout/types.ts';

export const ROW_BYTES = 16;
/** Of a longer array only the first elements are drawn apart. */
const MAX_ELEMENTS = 4;

/** A run of bytes that holds one thing. */
interface Span {
  offset: number;
  size: number;
  /** Such as `lamps[0].at`. Absent for padding. */
  path?: string;
  type?: string;
  /** The index of the top-level member that it belongs to. */
  member?: number;
}

interface ByteRow {
  offset: number;
  /** How many like rows this one stands for. */
  repeats: number;
  cells: { span: Span; bytes: number }[];
}

/** A struct's bytes from first to last, with the padding inside matrices, arrays and members. */
export function spansOf(struct: StructType): Span[] {
  const spans: Span[] = [];
  let end = 0;
  const padTo = (offset: number): void => {
    if (offset > end) spans.push({ offset: end, size: offset - end });
  };
  const add = (span: Span): void => {
    padTo(span.offset);
    spans.push(span);
    end = span.offset + span.size;
  };
  const visit = (type: WgslType, offset: number, path: string, member: number): void => {
    if (type.kind === 'struct') {
      for (const inner of type.members)
        visit(inner.type, offset + inner.offset, `${path}.${inner.name}`, member);
    } else if (type.kind === 'array') {
      const { count = 1, stride, element } = type;
      const drawn = count > MAX_ELEMENTS ? 1 : count;
      for (let i = 0; i < drawn; i++) visit(element, offset + i * stride, `${path}[${i}]`, member);
      const rest = {
        offset: offset + stride,
        size: (count - 1) * stride,
        path: `${path}[1…${count - 1}]`,
      };
      if (drawn < count) add({ ...rest, type: typeName(element), member });
    } else if (type.kind === 'matrix') {
      const column = vectorType(type.scalar, type.rows);
      for (let i = 0; i < type.columns; i++)
        visit(column, offset + i * type.align, `${path}[${i}]`, member);
    } else add({ offset, size: type.size, path, type: typeName(type), member });
  };
  struct.members.forEach(({ type, offset, name }, index) => visit(type, offset, name, index));
  padTo(struct.size);
  return spans;
}

/** The spans cut into rows of 16 bytes. */
export function rowsOf(spans: Span[]): ByteRow[] {
  const rows: ByteRow[] = [];
  for (const span of spans) {
    const end = span.offset + span.size;
    for (let offset = span.offset; offset < end;) {
      const column = offset % ROW_BYTES;
      const bytes = Math.min(ROW_BYTES - column, end - offset);
      const repeats = bytes === ROW_BYTES ? Math.floor((end - offset) / ROW_BYTES) : 1;
      if (column === 0) rows.push({ offset, repeats, cells: [] });
      rows.at(-1)!.cells.push({ span, bytes });
      offset += bytes * repeats;
    }
  }
  return rows;
}

/** Such as `32 bytes, aligned to 16, 8 of padding`. */
export function summarize(struct: StructType, spans: Span[]): string {
  const padding = spans.reduce((sum, { path, size }) => sum + (path ? 0 : size), 0);
  const tail = runtimeArrayOf(struct);
  const size = tail
    ? `${tail.offset} bytes + ${tail.array.stride} for each of ${tail.member}`
    : `${struct.size} bytes`;
  return `${size} · aligned to ${struct.align} · ${padding > 0 ? `${padding} of padding` : 'no padding'}`;
}
