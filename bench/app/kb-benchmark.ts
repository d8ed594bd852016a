import { html, nothing, type TemplateResult } from 'lit';
import { customElement, property, state } from 'lit/decorators.js';
import { runSuites, type Progress } from './run.ts';
import type { Outcome } from '../harness/measure.ts';
import { captionOf, cellsOf, HEADINGS, tableOf } from '../harness/table.ts';
import { KbElement } from '../../src/ui/element.ts';
import './benchmark.css';
import { browserName } from './browser-name.ts';

const STOPPED = 'Stopped before the end.';

/** Runs the suites of `npm run bench` that need no third party, and shows their table. */
@customElement('kb-benchmark')
export class KbBenchmark extends KbElement {
  /** Absent where no kernel can run. */
  @property({ attribute: false }) adapter?: { name: string; software: boolean };
  @state() private outcomes: Outcome[] = [];
  @state() private progress?: Progress;
  @state() private phase: 'idle' | 'running' | 'stopped' | 'finished' = 'idle';
  @state() private copying?: 'copied' | 'refused';
  #stopper?: AbortController;

  override render(): TemplateResult {
    if (!this.adapter) {
      return html`<h2>Benchmark</h2>
        <p>The benchmark times kernels through WebGPU, so it cannot run until the problem above is solved.</p>`;
    }
    const isRunning = this.phase === 'running';
    const action = isRunning ? 'Stop' : this.phase === 'idle' ? 'Run the benchmark' : 'Run again';
    return html`<h2>Benchmark</h2>
      <p>
        Times Kernelbook’s kernels here, after checking each result. It can take a few minutes: keep
        this tab in front, and the machine otherwise idle. Nothing is sent anywhere.
      </p>
      <p>${this.#caption()}</p>
      ${this.#cautions().map((text) => html`<p class="caution">${text}</p>`)}
      <div class="actions">
        <button class="button primary" @click=${isRunning ? () => this.#stopper?.abort() : this.#run}>${action}</button>
        <button class="button" ?disabled=${this.outcomes.length === 0} @click=${this.#copy}>
          ${this.copying === 'copied' ? 'Copied' : 'Copy as Markdown'}
        </button>
      </div>
      ${isRunning ? html`<progress aria-label="Benchmark" max=${this.progress?.count ?? 1} value=${this.progress ? this.progress.index + 0.5 : 0}></progress>` : nothing}
      <p class="note" role="status">${this.#status()}</p>
      ${
        this.copying === 'refused'
          ? html`<label>The browser refused the clipboard. Copy the table from here:
              <textarea readonly rows="8" wrap="off" .value=${this.#markdown()}></textarea></label>`
          : nothing
      }
      ${this.outcomes.length > 0 ? this.#table() : nothing}`;
  }

  #table(): TemplateResult {
    const row = (outcome: Outcome): TemplateResult =>
      html`<tr>
        <th scope="row">${outcome.work}</th>
        ${
          'error' in outcome
            ? html`<td class="failure" colspan=${HEADINGS.length - 1}>Failed. ${outcome.error}</td>`
            : cellsOf(outcome)
                .slice(1)
                .map(
                  (cell, i) =>
                    html`<td data-heading=${cell ? HEADINGS[i + 1] : nothing}>${cell}</td>`,
                )
        }
      </tr>`;
    return html`<table>
        <thead><tr>${HEADINGS.map((heading) => html`<th scope="col">${heading}</th>`)}</tr></thead>
        <tbody>${this.outcomes.map(row)}</tbody>
      </table>
      <p class="note">
        Times are medians, and include waiting for the GPU. The ratio is our time divided by the
        peer’s, so lower is better. A missed target is a result, not a fault of this machine.
      </p>`;
  }

  #status(): string {
    if (this.phase === 'idle') return '';
    if (this.phase === 'stopped') return STOPPED;
    if (this.phase === 'finished') {
      const failed = this.outcomes.filter((outcome) => 'error' in outcome).length;
      return failed > 0 ? `Finished, but ${failed} failed.` : 'Finished.';
    }
    if (!this.progress) return 'Loading…';
    const { index, count, title, work = 'preparing' } = this.progress;
    return `${title} (${index + 1} of ${count}): ${work}…`;
  }

  #caption(): string {
    return captionOf(this.adapter!, browserName(navigator.userAgent));
  }

  #cautions(): string[] {
    const cautions: string[] = [];
    if (this.adapter!.software) {
      cautions.push(
        'This adapter is software: the figures describe the processor, and no graphics card.',
      );
    }
    if (navigator.userAgent.includes('Firefox')) {
      cautions.push(
        'Firefox can take 100 ms to report that the GPU has finished, which hides any shorter time.',
      );
    }
    return cautions;
  }

  #markdown(): string {
    const rows = this.outcomes.filter((outcome) => 'ours' in outcome);
    const failures = this.outcomes
      .filter((outcome) => 'error' in outcome)
      .map(({ work, error }) => `Failed: ${work}. ${error}`);
    const unfinished = { idle: [], finished: [], running: ['Still running.'], stopped: [STOPPED] };
    const notes = [...this.#cautions(), ...failures, ...unfinished[this.phase]];
    return `${[this.#caption(), tableOf(rows), ...notes].join('\n\n')}\n`;
  }

  async #run(): Promise<void> {
    const { signal } = (this.#stopper = new AbortController());
    this.outcomes = [];
    this.progress = this.copying = undefined;
    this.phase = 'running';
    const outcome = (next: Outcome): void => {
      this.outcomes = [...this.outcomes, next];
      if (this.copying === 'copied') this.copying = undefined;
    };
    await runSuites({ outcome, progress: (progress) => (this.progress = progress) }, signal);
    this.phase = signal.aborted ? 'stopped' : 'finished';
  }

  async #copy(): Promise<void> {
    try {
      await navigator.clipboard.writeText(this.#markdown());
      this.copying = 'copied';
    } catch {
      this.copying = 'refused';
    }
  }
}
