// A notebook in a URL's fragment: `nb=1.` and then base64url of the raw-deflated file.

import { deflateSync, Inflate } from 'fflate';
import { fromBase64, toBase64 } from './attachments.ts';
import { LIMITS, requireFileSize } from './limits.ts';
import { NotebookError, type Notebook } from '../model.ts';
import { openNotebook } from './parse.ts';

const LINK_VERSION = 1;
/** Deflate packs up to a thousandfold, so the size is checked after each piece of this many bytes. */
const PIECE_BYTES = 8192;

/** The fragment, without `#`. */
export function encodeLink(text: string): string {
  const packed = toBase64(deflateSync(new TextEncoder().encode(text), { level: 9 }));
  return `nb=${LINK_VERSION}.${packed.replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', '')}`;
}

/** Opens what follows `nb=`. */
export function openLink(value: string): Notebook {
  return openNotebook('This link', inflateLink(value));
}

export function inflateLink(value: string): Uint8Array {
  // Mail breaks long lines, and a sentence's last marks get taken for part of the address.
  let end = value.length;
  while (end > 0 && /[\s.,;:!?)\]>"'=]/.test(value[end - 1]!)) end--;
  const bare = value.slice(0, end).replace(/\s+/g, '');
  const [lead = '', version] = /^(\d+)(?:\.|$)/.exec(bare) ?? [];
  if (Number(version) > LINK_VERSION) {
    throw new NotebookError(
      'This link was made by a newer Kernelbook. Update Kernelbook to open it.',
    );
  }
  const packed = bare.slice(lead.length);
  if (bare && (Number(version) !== LINK_VERSION || /[^\w-]/.test(packed))) throw damaged();
  if (!packed || packed.length % 4 === 1) throw incomplete();
  return inflate(fromBase64(packed.replaceAll('-', '+').replaceAll('_', '/')));
}

function inflate(packed: Uint8Array): Uint8Array {
  const pieces: Uint8Array[] = [];
  let size = 0;
  const inflater = new Inflate((piece) => {
    requireFileSize('What this link holds', (size += piece.length), LIMITS.linkBytes);
    pieces.push(piece);
  });
  try {
    for (let start = 0; start < packed.length; start += PIECE_BYTES) {
      inflater.push(
        packed.subarray(start, start + PIECE_BYTES),
        start + PIECE_BYTES >= packed.length,
      );
    }
  } catch (error) {
    if (error instanceof NotebookError) throw error;
    throw (error as { code?: number }).code === 0 ? incomplete() : damaged();
  }
  const bytes = new Uint8Array(size);
  pieces.reduce((offset, piece) => (bytes.set(piece, offset), offset + piece.length), 0);
  return bytes;
}

function incomplete(): NotebookError {
  return new NotebookError(
    'The end of the address is missing, so this link is incomplete. Chat and mail tools cut long links: ask for the file instead.',
  );
}

function damaged(): NotebookError {
  return new NotebookError(
    'Some characters of the address were changed, so this link is damaged. Ask for it again.',
  );
}
