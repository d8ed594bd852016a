import { html, nothing, type TemplateResult } from 'lit';
import { commandButton } from '../../cells/commands/command-buttons.ts';
import { exercisesIn, isPassed } from '../../cells/exercises/progress.ts';
import { icon } from '../../ui/icons.ts';
import type { Lesson } from '../../notebook/course/course.ts';
import type { OpenNotebook } from '../routing/open-notebook.ts';
import { editionNotice } from './editions.ts';
import { COURSE, lessonAddress } from './site.ts';
import './course.css';

export function tally(passed: number, total: number): unknown {
  if (total === 0) return nothing;
  return html`<span class="tally" ?data-complete=${passed === total}>
    <span class="track" aria-hidden="true"><span style="width: ${(100 * passed) / total}%"></span></span>${passed} of ${total} passed
  </span>`;
}

/** Above and below a lesson, or any notebook with exercises: the way on, the progress, and Hand in. */
export function lessonBar(open: OpenNotebook, end: 'top' | 'bottom'): unknown {
  const { workbench, place } = open;
  const exercises = exercisesIn(workbench);
  if (!place && exercises.length === 0) return nothing;
  const checked = exercises.filter(({ checks }) => checks.length > 0);
  const passed = checked.filter((it) => isPassed(workbench, it));
  const lessons = place?.course.lessons ?? [];
  const index = lessons.indexOf(place?.lesson as Lesson);
  const [previous, next] = [lessons[index - 1], lessons[index + 1]];
  const link = (lesson: Lesson, rel: string, content: TemplateResult): TemplateResult =>
    html`<a class="button" rel=${rel} href="#${lessonAddress(lesson)}" title=${lesson.title}>${content}</a>`;
  return html`<nav class="lesson-bar ${end}" aria-label=${end === 'top' ? 'Lesson' : 'End of the lesson'}>
    <span>
      ${previous ? link(previous, 'prev', html`${icon('previous')}Previous`) : nothing}
      ${place ? html`<a class="button" href="#${COURSE}" title=${place.course.title}>All lessons</a>` : nothing}
      ${next ? link(next, 'next', html`Next${icon('next')}`) : nothing}
    </span>
    <span>
      ${tally(passed.length, checked.length)}
      ${exercises.length > 0 ? commandButton('handIn', { labelled: true }) : nothing}
    </span>
  </nav>
  ${end === 'top' ? html`<div class="edition">${editionNotice(open)}</div>` : nothing}`;
}
