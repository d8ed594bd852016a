// The outputs that take one line.

import { html, type TemplateResult } from 'lit';
import { splitFileName } from '../../base/file-name.ts';
import type { FileOutput, ProgressOutput } from '../../sandbox/protocol/outputs.ts';
import { formatBytes, formatShare } from '../../base/format.ts';
import { fileStem, saveFile } from '../../ui/download.ts';
import { caption } from './caption.ts';
import { toolIcon } from './tools.ts';

export function progressLine({ label, share }: ProgressOutput): TemplateResult {
  return html`<progress aria-label=${label ?? 'Progress'} .value=${share}></progress>
    ${caption(label, formatShare(share))}`;
}

export function fileLine({ label, name, blob }: FileOutput): TemplateResult {
  const { stem, extension } = splitFileName(name);
  // The file's own type is dropped: as HTML, say, a browser might open it as a page of this origin.
  const save = (): void =>
    saveFile(new Blob([blob], { type: 'application/octet-stream' }), stem, extension);
  return html`<button class="button" @click=${save}>${toolIcon('download')} Download ${fileStem(stem)}.${extension}</button>
    ${caption(label, formatBytes(blob.size))}`;
}
