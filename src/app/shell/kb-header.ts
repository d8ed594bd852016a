import { html, nothing, type TemplateResult } from 'lit';
import { customElement, property } from 'lit/decorators.js';
import { keyed } from 'lit/directives/keyed.js';
import { commandButton } from '../../cells/commands/command-buttons.ts';
import type { FolderState } from '../../cells/commands/commands.ts';
import '../../ui/kb-menu.ts';
import '../../cells/find/kb-outline.ts';
import type { Workbench } from '../../cells/notebook/workbench.ts';
import { KbElement } from '../../ui/element.ts';
import type { GpuStatus } from '../../sandbox/protocol/messages.ts';
import type { WorkerChannel } from '../../sandbox/client/session.ts';
import './kb-main-menu.ts';
import './kb-memory.ts';
import './header.css';

@customElement('kb-header')
export class KbHeader extends KbElement {
  @property() name = '';
  @property() address = '';
  /** Where the notebook is saved, or that it is not. */
  @property() saved = '';
  @property({ attribute: false }) gpu: GpuStatus | undefined;
  @property({ type: Boolean }) canRun = false;
  @property({ type: Boolean }) hasGpu = false;
  @property({ type: Boolean }) canUndo = false;
  @property({ type: Boolean }) canRedo = false;
  @property() folderState: FolderState = 'no folder';
  @property({ type: Boolean }) running = false;
  @property({ type: Boolean }) canStop = false;
  @property({ type: Boolean }) isLive = false;
  @property({ attribute: false }) worker!: WorkerChannel;
  @property({ type: Number }) scale = 1;
  /** Undefined where the window has no room for two columns. */
  @property({ attribute: false }) sideBySide: boolean | undefined;
  /** Given where the margin has no room for its outline. */
  @property({ attribute: false }) outlineOf: Workbench | undefined;

  get #adapter(): string {
    if (!this.hasGpu) return 'No WebGPU';
    if (!this.gpu?.available) return 'Starting the GPU…';
    const { name, software } = this.gpu;
    return software && !/software/i.test(name) ? `${name} (software)` : name;
  }

  override render(): TemplateResult {
    const { outlineOf, sideBySide } = this;
    const outline = (): TemplateResult => html`<kb-outline .workbench=${outlineOf}></kb-outline>`;
    const isBusy = this.running || (this.canRun && !this.gpu);
    return html`
      <kb-main-menu .folderState=${this.folderState} .address=${this.address} .adapter=${this.#adapter} .scale=${this.scale}></kb-main-menu>
      <span class="brand"><img src="icon.svg" alt="" width="16" height="16" />Kernelbook</span>
      <span class="title">${this.name}</span>
      <span class="saved">${this.saved}</span>
      <kb-memory .worker=${this.worker}></kb-memory>
      <span class="adapter" title="The adapter that runs your kernels">${this.#adapter}</span>
      <span class="tools">
        ${outlineOf ? keyed(outlineOf, html`<kb-menu label="Outline" icon="outline" .items=${outline}></kb-menu>`) : nothing}
        ${commandButton('showPalette')}
        ${sideBySide === undefined ? nothing : commandButton('toggleSideBySide', { checked: sideBySide })}
        ${commandButton('undo', { disabled: !this.canUndo })}
        ${commandButton('redo', { disabled: !this.canRedo })}
      </span>
      ${commandButton('share', { labelled: true })}
      ${commandButton('toggleLive', { labelled: true, checked: this.isLive, disabled: !this.hasGpu })}
      ${commandButton('stop', { labelled: true, disabled: !this.canStop })}
      ${commandButton('runAll', { labelled: true, disabled: !this.canRun })}
      ${isBusy ? html`<div class="progress" role="progressbar" aria-label="Running"></div>` : nothing}
    `;
  }
}
