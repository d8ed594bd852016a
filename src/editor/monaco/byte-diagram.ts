import { ROW_BYTES, rowsOf, spansOf, summarize } from '../../wgsl/service/byte-map.ts';
import type { StructType } from '../../wgsl/layout/types.ts';

const TINTS = 4;

const escape = (text: string): string =>
  text.replace(/[<>&_]/g, (mark) => `&#${mark.charCodeAt(0)};`);

/**
 * A struct's bytes as a table, 16 to a row. Monaco strips classes from a hover and keeps
 * `data-code`, so popups.css goes by that.
 */
export function byteDiagram(struct: StructType): string {
  const spans = spansOf(struct);
  const ruler = Array.from(
    { length: ROW_BYTES },
    (_, byte) => `<th>${byte % 4 === 0 ? `+${byte}` : ''}</th>`,
  );
  const rows = rowsOf(spans).map(({ offset, repeats, cells }) => {
    const boxes = cells.map(({ span: { path, type = '', member = 0, offset, size }, bytes }) => {
      const title = `${path ? `${path}: ${type}` : 'padding'}, ${size} bytes at offset ${offset}`;
      const label = path
        ? `<b>${escape(path)}</b><i>${escape(type)} · ${size} B</i>`
        : `<i>${bytes > 2 ? 'padding' : 'pad'}</i><i>${size} B</i>`;
      return `<td colspan="${bytes}" data-code="${path ? member % TINTS : 'padding'}" title="${escape(title)}">${label}</td>`;
    });
    const last = repeats > 1 ? `<br>⋮ ${offset + (repeats - 1) * ROW_BYTES}` : '';
    return `<tr><th>${offset}${last}</th>${boxes.join('')}</tr>`;
  });
  const table = `<table data-code="bytes"><tr><th></th>${ruler.join('')}</tr>${rows.join('')}</table>`;
  return `<p data-code="summary">${escape(summarize(struct, spans))}</p>${table}`;
}
