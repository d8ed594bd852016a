// Files that travel inside a notebook, as link definitions at its end: `[a.png]: data:image/png;base64,…`.

import type { Attachments, Notebook } from '../model.ts';

const DEFINITION = /^\[((?:[^\\[\]]|\\.)+)\]:[ \t]*<?(?=data:[^,\s]*;base64,)/;
/**
 * The most characters of a definition's label and media type. Searches stop here, and never scan a
 * file's data.
 */
const LONGEST_LEAD = 1400;

/** Takes the definitions off the end of a file. `tail` is their text, with a blank line before. */
export function splitAttachments(text: string): {
  body: string;
  tail: string;
  attachments: Attachments;
} {
  const found: [string, string][] = [];
  let start = text.length;
  for (let end = text.length; end > 0;) {
    while (end > 0 && /\s/.test(text[end - 1]!)) end--;
    let from = end;
    while (from > 0 && text[from - 1] !== '\n' && text[from - 1] !== '\r') from--;
    const match = DEFINITION.exec(text.slice(from, Math.min(end, from + LONGEST_LEAD)));
    if (!match) break;
    const url = text.slice(from + match[0].length, text[end - 1] === '>' ? end - 1 : end);
    found.push([cleanPath(match[1]!.replace(/\\(.)/g, '$1')), url]);
    start = end = from;
  }
  if (found.length > 0) start -= blankLineAtEnd(text.slice(0, start)).length;
  return {
    body: text.slice(0, start),
    tail: text.slice(start),
    attachments: new Map(found.reverse()),
  };
}

/** A file from its body and its attachments. `tail` is how an unchanged file spelt them. */
export function joinAttachments(
  body: string,
  attachments: Attachments | undefined,
  tail?: string,
): string {
  if (!attachments?.size) return body;
  const lineEnd = /\r\n$|[\r\n]$/.exec(body.slice(-2))?.[0];
  const isSetApart = /^[\r\n]/.test(tail ?? '') || !blankLineAtEnd(body);
  if (tail && isSetApart && (lineEnd ? !(lineEnd === '\r' && tail[0] === '\n') : !body))
    return body + tail;
  const newline = lineEnd ?? '\n';
  const lines = [...attachments].map(
    ([path, url]) => `[${path.replace(/[\\[\]]/g, '\\$&')}]: ${url}${newline}`,
  );
  return body + (body ? newline.repeat(lineEnd ? 1 : 2) : '') + lines.join('');
}

/** The line end of a last line that is empty, or else nothing. */
function blankLineAtEnd(text: string): string {
  return /(?:\n|\r(?!\n))(\r\n|\r|\n)$/.exec(text.slice(-4))?.[1] ?? '';
}

export function cleanPath(path: string): string {
  return path.replace(/^(\.\/)+/, '');
}

/** A path as part of a URL. */
export function encodePath(path: string): string {
  return path.split('/').map(encodeURIComponent).join('/');
}

export function attachedFile(
  { attachments }: Pick<Notebook, 'attachments'>,
  path: string,
): Blob | undefined {
  const url = attachments?.get(cleanPath(path));
  if (url === undefined) return undefined;
  const comma = url.indexOf(',');
  try {
    return new Blob([fromBase64(url.slice(comma + 1))], {
      type: url.slice('data:'.length, comma).split(';')[0],
    });
  } catch (cause) {
    throw new Error(`The attachment "${path}" is damaged: its base64 does not decode.`, { cause });
  }
}

export async function toDataUrl(blob: Blob): Promise<string> {
  const type = /^[\w.+-]+\/[\w.+-]+/.exec(blob.type)?.[0] ?? 'application/octet-stream';
  return `data:${type};base64,${toBase64(new Uint8Array(await blob.arrayBuffer()))}`;
}

export function attachedBytes(url: string): number {
  return Math.floor(((url.length - url.indexOf(',') - 1) * 3) / 4);
}

export function toBase64(bytes: Uint8Array): string {
  const parts: string[] = [];
  // A multiple of three bytes, so that only the last part is padded.
  for (let start = 0; start < bytes.length; start += 24_576) {
    parts.push(
      btoa(String.fromCharCode.apply(null, bytes.subarray(start, start + 24_576) as never)),
    );
  }
  return parts.join('');
}

export function fromBase64(text: string): Uint8Array<ArrayBuffer> {
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let index = 0; index < bytes.length; index++) bytes[index] = binary.charCodeAt(index);
  return bytes;
}
