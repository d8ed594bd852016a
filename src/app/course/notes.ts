// A learner's work on each exercise. What is stored here is kept for ever: add fields, never change one.

import type { ExerciseNotes } from '../../cells/exercises/progress.ts';
import { recall, remember } from '../storage/local.ts';

const NOTES_VERSION = 1;

/** `scope` is a published notebook's URL, or any other notebook's address. */
export function readNotes(scope: string, id: string): ExerciseNotes {
  return recall<ExerciseNotes>(keyOf(scope, id)) ?? {};
}

export function writeNotes(scope: string, id: string, change: ExerciseNotes): void {
  const old = readNotes(scope, id);
  const next = { version: NOTES_VERSION, ...old, ...change };
  if (JSON.stringify(next) !== JSON.stringify(old)) remember(keyOf(scope, id), next, 'keep');
}

/** The edition of the lesson that the notebook at this address was copied from. */
export function editionOfCopy(address: string): string | undefined {
  return recall<{ edition: string }>(keyOf(address, ''))?.edition;
}

export function noteEditionOfCopy(address: string, edition: string): void {
  remember(keyOf(address, ''), { version: NOTES_VERSION, edition }, 'keep');
}

function keyOf(scope: string, id: string): string {
  return `exercise:${scope} ${id}`;
}
