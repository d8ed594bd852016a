// A learner's copy of a lesson stays as it is, so it has to say when the lesson has moved on.

import { html, nothing } from 'lit';
import { exercisesIn } from '../../cells/exercises/progress.ts';
import { checkDigest } from '../../notebook/course/exercises.ts';
import { notice } from '../shell/notices.ts';
import type { OpenNotebook } from '../routing/open-notebook.ts';
import { editionOfCopy, readNotes, writeNotes } from './notes.ts';
import { courseUrl, lessonAddress } from './site.ts';

export function editionNotice(open: OpenNotebook): unknown {
  const { workbench, place } = open;
  if (!place || !isOutdated(open)) return nothing;
  const url = courseUrl(place.lesson.path);
  // Answers are noted as they are typed, but a copy may have come here without its notes.
  const takeAnswers = (): void => {
    for (const { id, cell } of exercisesIn(workbench)) {
      const { answer, starter } = readNotes(url, id);
      if (answer === undefined && cell.source !== starter)
        writeNotes(url, id, { answer: cell.source, passed: undefined });
    }
  };
  return notice(
    'This lesson has a new edition',
    html`<p>You are in your own copy of an earlier one. Your answers go with you, and this copy stays in My notebooks with your other changes.</p>
      <a href="#${lessonAddress(place.lesson)}" @click=${takeAnswers}>Open the new edition</a>`,
  );
}

const outdated = new WeakMap<object, boolean>();

/** Worked out once for each reading of the course's index. */
function isOutdated({ workbench, home, place }: OpenNotebook): boolean {
  const { lesson } = place!;
  if (!home.address.startsWith('notebook=') || !lesson.edition) return false;
  if (!outdated.has(lesson)) {
    const copied = editionOfCopy(home.address);
    // Of a copy whose edition was not noted, the checks are all that can be compared.
    const checks = exercisesIn(workbench).map((each) =>
      checkDigest(workbench.document.cells, each),
    );
    outdated.set(lesson, copied ? copied !== lesson.edition : `${checks}` !== `${lesson.checks}`);
  }
  return outdated.get(lesson)!;
}
