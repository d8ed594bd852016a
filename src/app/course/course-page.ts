import { html, nothing, type TemplateResult } from 'lit';
import '../../cells/prose/kb-prose.ts';
import type { Course } from '../../notebook/course/course.ts';
import { WELCOME } from '../routing/addresses.ts';
import { tally } from './lesson-bar.ts';
import { courseFile, courseUrl, followLessonLink, lessonAddress, progressIn } from './site.ts';

/** The index of lessons. */
export function coursePage(course: Course, notices: unknown): TemplateResult {
  const { title, introduction, lessons } = course;
  const progress = lessons.map(progressIn);
  const passed = progress.map((each) => each.passed);
  const lapsed = (index: number): unknown =>
    progress[index]!.lapsed > 0
      ? html`<small>A check has changed. Open the lesson to try your answer on it.</small>`
      : nothing;
  const total = lessons.flatMap(({ exercises }) => exercises).length;
  return html`<header class="course-header">
      <img src="icon.svg" alt="" width="16" height="16" /><b>Kernelbook</b>
      <a class="button" href="machine.html">Check my machine</a>
      <a class="button" href="#${WELCOME}">Notebooks</a>
    </header>
    <div class="notices">${notices}</div>
    <main class="course" @click=${(event: Event) => followLessonLink(event, course, courseUrl())}>
      <h1>${title}</h1>
      ${introduction.trim() ? html`<kb-prose .source=${introduction} .file=${courseFile}></kb-prose>` : nothing}
      <div class="total"><h2>Lessons</h2>${tally(
        passed.reduce((sum, count) => sum + count, 0),
        total,
      )}</div>
      <ol class="lessons">
        ${lessons.map(
          (lesson, index) => html`<li><a href="#${lessonAddress(lesson)}">
            <span class="name">${lesson.title} ${lapsed(index)}</span>${tally(passed[index]!, lesson.exercises.length)}
          </a></li>`,
        )}
      </ol>
    </main>`;
}
