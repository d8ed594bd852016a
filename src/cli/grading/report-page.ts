// The teacher's page. It has no script and loads nothing, so it can be mailed or printed.

import { escapeUTF8 } from 'entities';
import { byNumber } from '../order.ts';
import type { Lesson } from './lessons.ts';
import type { Mark, Result } from './marks.ts';
import STYLE from './report-page.css?raw';

const FAILURES_SHOWN = 3;

/** Markup of our own. Whatever else goes into `html` is text. */
class Markup {
  constructor(readonly text: string) {}
}
type Part = Markup | string | number | Part[];

function html(strings: TemplateStringsArray, ...parts: Part[]): Markup {
  const spell = (part: Part): string => {
    if (Array.isArray(part)) return part.map(spell).join('');
    return part instanceof Markup ? part.text : escapeUTF8(String(part));
  };
  return new Markup(String.raw({ raw: strings }, ...parts.map(spell)));
}

export function reportPage(
  title: string,
  lessons: readonly Lesson[],
  results: readonly Result[],
): string {
  const marked = results
    .filter(({ problem }) => problem === undefined)
    .sort((a, b) => byNumber(nameOf(a), nameOf(b)));
  const unmarked = results.filter(({ problem }) => problem !== undefined);
  const marks = marked.flatMap((result) => result.marks);
  const date = new Date().toLocaleString('en-GB', { dateStyle: 'long', timeStyle: 'short' });
  const sections = lessons.map((lesson) => {
    const own = marked.filter((result) => result.lesson === lesson);
    return lessonSection(lesson, own, lessons.length > 1);
  });
  return html`<!doctype html>
<html lang="en"><head><meta charset="utf-8" /><meta name="generator" content="kernelbook grade" />
<meta name="viewport" content="width=device-width, initial-scale=1" />
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'" />
<title>Marks: ${title}</title><style>${new Markup(STYLE)}</style></head>
<body><main>
<header><p class="muted">Marks, ${date}</p><h1>${title}</h1>
<p class="totals"><span><b>${marked.length}</b> ${marked.length === 1 ? 'hand-in' : 'hand-ins'} marked</span>
<span><b>${passes(marks)}</b> of ${marks.length} exercises passed</span>
${unmarked.length > 0 ? html`<a href="#unmarked"><b>${unmarked.length}</b> not marked</a>` : ''}</p></header>
${sections}${unmarked.length > 0 ? unmarkedSection(unmarked) : ''}
</main></body></html>
`.text;
}

function lessonSection(lesson: Lesson, results: Result[], isOneOfMany: boolean): Markup {
  const ids = lesson.exercises.map(({ id }) => id);
  const row = (result: Result): Markup => html`<tr>
<th scope="row"><bdi>${nameOf(result)}</bdi>${result.learner && html`<small>${result.place}</small>`}</th>
${result.marks.map(markCell)}<td class="sum">${passes(result.marks)}/${ids.length}</td></tr>`;
  return html`<section>${isOneOfMany ? html`<h2 class="lesson">${lesson.title}</h2>` : ''}
<h2>Who passed what</h2>
<div class="scroll" tabindex="0" role="region" aria-label="Marks for ${lesson.title}"><table>
<thead><tr><th scope="col">Name</th>${ids.map((id) => html`<th scope="col"><code>${id}</code></th>`)}<th scope="col" class="sum">Passed</th></tr></thead>
<tbody>${results.map(row)}</tbody></table></div>
<p class="muted key"><span>✓ passed</span><span>✗ failed</span><span>– not attempted</span></p>
<h2>Commonest failures</h2>${ids.map((id, index) => exerciseCard(id, index, results))}</section>`;
}

function markCell({ passed, isAttempted, message }: Mark): Markup {
  const [kind, sign] = passed
    ? ['passed', '✓']
    : isAttempted
      ? ['failed', '✗']
      : ['not attempted', '–'];
  return html`<td><span class="mark" data-kind="${kind}" role="img" aria-label="${kind}" title="${isAttempted ? message : ''}">${sign}</span></td>`;
}

function exerciseCard(id: string, index: number, results: Result[]): Markup {
  const marks = results.map((result) => result.marks[index]!);
  const failures = new Map<string, { message: string; names: string[] }>();
  for (const [at, mark] of marks.entries()) {
    if (mark.passed) continue;
    const message = mark.isAttempted ? mark.message.replace(/^Line \d+: /, '') : 'Not attempted.';
    // Numbers are blanked, so that one mistake groups together although its numbers differ between
    // learners.
    const kind = message.split('\n')[0]!.replace(/-?\b\d[\d.,]*(?:e[-+]?\d+)?/g, '0');
    if (!failures.has(kind)) failures.set(kind, { message, names: [] });
    failures.get(kind)!.names.push(nameOf(results[at]!));
  }
  const items = [...failures.values()]
    .sort((a, b) => b.names.length - a.names.length)
    .map(
      ({ message, names }) =>
        html`<li><b>${names.length}</b><div><samp>${message}</samp><small>${names.map((name, at) => html`${at > 0 ? ' · ' : ''}<bdi>${name}</bdi>`)}</small></div></li>`,
    );
  const rest = items.slice(FAILURES_SHOWN);
  return html`<article><h3><code>${id}</code><span class="track"><span style="width: ${(100 * passes(marks)) / marks.length}%"></span></span><span class="muted">${passes(marks)} of ${marks.length} passed</span></h3>
${items.length > 0 ? html`<ol>${items.slice(0, FAILURES_SHOWN)}</ol>` : ''}
${rest.length > 0 ? html`<details><summary>${rest.length} more</summary><ol>${rest}</ol></details>` : ''}</article>`;
}

function unmarkedSection(results: Result[]): Markup {
  const item = ({ place, problem = '' }: Result): Markup =>
    html`<li><bdi>${place}</bdi><small>${problem}</small></li>`;
  return html`<section id="unmarked"><h2>Not marked</h2><ul>${results.map(item)}</ul></section>`;
}

function nameOf({ learner, place }: Result): string {
  return learner || place;
}

function passes(marks: Mark[]): number {
  return marks.filter(({ passed }) => passed).length;
}
