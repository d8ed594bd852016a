import { html, nothing, type TemplateResult } from 'lit';
import { customElement } from 'lit/decorators.js';
import '../../../cells/notebook/kb-notebook.ts';
import { saveFile } from '../../../ui/download.ts';
import { Workbench } from '../../../cells/notebook/workbench.ts';
import { KbElement } from '../../../ui/element.ts';
import { attachedFile } from '../../../notebook/file/attachments.ts';
import { NotebookDocument } from '../../../notebook/document.ts';
import { parseNotebook } from '../../../notebook/file/parse.ts';
import { Session } from '../../../sandbox/client/session.ts';
import { readPart } from './parts.ts';
import './reader.css';

/** The notebook of an exported file: it runs and its controls work, but it cannot be edited. */
@customElement('kb-reader')
export class KbReader extends KbElement {
  readonly #text = readPart('notebook');
  readonly #notebook = parseNotebook(this.#text);
  readonly #file = async (path: string): Promise<Blob> => {
    const file = attachedFile(this.#notebook, path);
    if (file) return file;
    throw new Error(`"${path}" was not attached when this page was exported.`);
  };
  readonly #workbench = new Workbench(
    new NotebookDocument(this.#notebook),
    new Session({
      file: this.#file,
      // The browser asks the reader, for a page from disk every time.
      camera: (constraints) => navigator.mediaDevices.getUserMedia(constraints),
    }),
  );

  protected override firstUpdated(): void {
    let hasStarted = false;
    this.#workbench.subscribe(({ outputsOnly }) => {
      if (!outputsOnly) this.requestUpdate();
      if (hasStarted || !this.#workbench.session.gpu) return;
      hasStarted = true;
      this.#workbench.runAll();
    });
  }

  override render(): TemplateResult {
    const workbench = this.#workbench;
    return html`
      <header>
        <span>Made with Kernelbook</span>
        ${workbench.session.running ? html`<span class="after-a-second" role="progressbar" aria-label="Running">Running…</span>` : nothing}
        <button class="button" @click=${this.#download}>Download the notebook</button>
        <button class="button" ?disabled=${!workbench.canRun} @click=${() => workbench.session.stop()}>Stop</button>
        <button class="button" ?disabled=${!workbench.canRun} @click=${() => workbench.runAll()}>Run all</button>
      </header>
      <main>
        ${this.#trouble()}
        <kb-notebook .workbench=${workbench} .file=${this.#file} @kb-command=${this.#onCommand}></kb-notebook>
      </main>
    `;
  }

  #trouble(): unknown {
    const { gpu, loss } = this.#workbench.session;
    const message =
      gpu?.available === false ? `The kernels cannot run. ${gpu.reason}` : loss?.message;
    return message ? html`<p class="trouble" role="alert">${message}</p>` : nothing;
  }

  #onCommand({ detail, target }: HTMLElementEventMap['kb-command']): void {
    if (detail === 'run') this.#workbench.run();
    if (detail === 'stop') this.#workbench.session.stop();
    if (detail === 'edit') (target as Element).closest('kb-cell')?.unfold();
  }

  #download(): void {
    saveFile(new Blob([this.#text], { type: 'text/markdown' }), document.title, 'md');
  }
}
