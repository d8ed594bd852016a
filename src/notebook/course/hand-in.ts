// A hand-in is a notebook whose first cell says whose it is, and for which lesson.

import { isText } from '../kinds.ts';
import { withoutSolutions } from './exercises.ts';
import { createCell, type Cell } from '../model.ts';

export interface Cover {
  name: string;
  /** The lesson's path within its course, or its file's name. Early hand-ins have none. */
  lesson?: string;
}

const COVER = /^\s*Handed in by (.*)(?:\n+Lesson: (.*))?/;

export function coverOf([first]: readonly Cell[]): Cover | undefined {
  const [, name, lesson] = (!!first && isText(first) && COVER.exec(first.source)) || [];
  if (name === undefined) return undefined;
  return { name: unescaped(name), lesson: lesson && unescaped(lesson) };
}

/** A hand-in that was opened and is handed in again gets the new name, and keeps its lesson. */
export function asHandIn(cells: readonly Cell[], cover: Cover): Cell[] {
  const old = coverOf(cells);
  const lesson = cover.lesson ?? old?.lesson;
  const lines = [`Handed in by ${escaped(cover.name)}`];
  if (lesson) lines.push(`Lesson: ${escaped(lesson)}`);
  const isOnlyCover = old && cells[0]!.source.replace(COVER, '').trim() === '';
  return [
    createCell('prose', lines.join('\n\n')),
    ...withoutSolutions(cells.slice(isOnlyCover ? 1 : 0)),
  ];
}

function escaped(text: string): string {
  return text.trim().replace(/[\\`*_[\]<>&$~]/g, '\\$&');
}

function unescaped(text: string): string {
  return text.trim().replace(/\\([\\`*_[\]<>&$~])/g, '$1');
}
