// "Check my machine": does what a lesson would, and says what to do if that fails.
// Its `kb-benchmark` is defined by bench/app, which the page loads beside this.

import { html, nothing, render, type TemplateResult } from 'lit';
import '../../ui/tokens.css';
import '../../ui/base.css';
import '../../ui/fonts.ts';
import './main.css';
import { runChecks, type CheckResult, type Findings } from './machine-checks.ts';
import { explainMissingGpu } from '../shell/missing-gpu.ts';
import { currentTheme, setTheme } from '../shell/theme.ts';

const LIMITS = [
  'maxComputeInvocationsPerWorkgroup',
  'maxComputeWorkgroupStorageSize',
  'maxComputeWorkgroupsPerDimension',
  'maxStorageBuffersPerShaderStage',
  'maxStorageBufferBindingSize',
  'maxBufferSize',
  'maxTextureDimension2D',
] as const;

interface Verdict {
  isReady: boolean;
  checks: CheckResult[];
  advice: string[];
  adapter?: { name: string; software: boolean };
}

function verdictOf({ gpu, checks }: Findings): Verdict {
  if (gpu?.available === false)
    return { isReady: false, checks, advice: explainMissingGpu(gpu.reason) };
  if (!gpu || checks.some(({ hasPassed }) => !hasPassed)) {
    const advice = ['Update the browser and the graphics driver, or try another browser.'];
    return { isReady: false, checks, advice, adapter: gpu };
  }
  const onProcessor =
    'All this ran on the processor, not on a GPU. Exercises will work, but slowly, and timings will say little. Turning on graphics acceleration in the browser’s settings may help.';
  return { isReady: true, checks, advice: gpu.software ? [onProcessor] : [], adapter: gpu };
}

function factsOf(verdict: Verdict, adapter?: GPUAdapter | null): [string, string][] {
  const facts: [string, string][] = [
    ['Adapter', verdict.adapter?.name ?? 'None'],
    ['Browser', navigator.userAgent],
  ];
  if (!adapter) return facts;
  const limits = LIMITS.map((limit): [string, string] => [
    limit,
    adapter.limits[limit].toLocaleString('en-US'),
  ]);
  return [...facts, ['Features', [...adapter.features].sort().join(', ') || 'None'], ...limits];
}

function report(
  verdict: Verdict,
  facts: [string, string][],
  copying?: 'copied' | 'refused',
): TemplateResult {
  const title = verdict.isReady ? 'This machine is ready' : 'This machine is not ready yet';
  const headingOf = ({ name, hasPassed }: CheckResult): string =>
    `${name}: ${hasPassed ? 'passed' : 'failed'}.`;
  const text = [
    title,
    ...verdict.checks.map((check) => `${headingOf(check)} ${check.detail}`),
    ...verdict.advice,
    ...facts.map((fact) => fact.join(': ')),
  ].join('\n');
  const copy = async (): Promise<void> => {
    try {
      // A page that is not on HTTPS has no clipboard at all.
      await navigator.clipboard.writeText(text);
      show(report(verdict, facts, 'copied'));
    } catch {
      show(report(verdict, facts, 'refused'));
      document.querySelector('textarea')!.select();
    }
  };
  return html`<section role="status" data-ready=${verdict.isReady}>
      <h2>${title}</h2>
      ${verdict.checks.map((check) => html`<p data-passed=${check.hasPassed}><b>${headingOf(check)}</b> ${check.detail}</p>`)}
      ${verdict.advice.map((line) => html`<p>${line}</p>`)}
      ${verdict.isReady ? nothing : html`<p>If that does not help, send your teacher this report.</p>`}
    </section>
    <p>
      <button class="link" @click=${copy}>${copying === 'copied' ? 'Copied' : 'Copy the report'}</button> ·
      <a href="./#course">Go to the course</a>
    </p>
    ${
      copying === 'refused'
        ? html`<label>The browser refused the clipboard. Copy the report from here:
            <textarea readonly rows="8" .value=${text}></textarea></label>`
        : nothing
    }
    <kb-benchmark .adapter=${verdict.isReady ? verdict.adapter : undefined}></kb-benchmark>
    <h2>Details</h2>
    <dl>${facts.map(([name, value]) => html`<dt>${name}</dt><dd>${value}</dd>`)}</dl>`;
}

function show(body: TemplateResult): void {
  render(html`<h1>Check my machine</h1>${body}`, document.querySelector('main')!);
}

setTheme(currentTheme());
const verdict = verdictOf(
  await runChecks((name) => show(html`<p role="status">Checking ${name.toLowerCase()}…</p>`)),
);
const adapter = await navigator.gpu?.requestAdapter({ powerPreference: 'high-performance' });
show(report(verdict, factsOf(verdict, adapter)));
