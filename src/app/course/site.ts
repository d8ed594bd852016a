// The course that lies beside the page: `#course` and `#lesson=PATH`.

import { holdsPass } from '../../cells/exercises/progress.ts';
import { encodePath } from '../../notebook/file/attachments.ts';
import {
  COURSE_FOLDER,
  COURSE_INDEX,
  type Course,
  type Lesson,
} from '../../notebook/course/course.ts';
import { readNotes } from './notes.ts';

export const COURSE = 'course';

/** A lesson, and the course that it is part of. */
export interface Place {
  course: Course;
  lesson: Lesson;
}

export function courseUrl(path = ''): string {
  return new URL(COURSE_FOLDER + encodePath(path), document.baseURI).href;
}

export function isInCourse(url: string | undefined): boolean {
  return !!url?.startsWith(courseUrl());
}

export function lessonAddress({ path }: Lesson): string {
  return `lesson=${encodePath(path)}`;
}

/** Asks the server each time, since a teacher may republish during a class. */
export async function courseFile(path: string): Promise<Blob> {
  const response = await fetch(courseUrl(path), { cache: 'no-cache' }).catch(() => {
    throw new Error(`The course’s ${path} cannot be reached. Check your connection.`);
  });
  if (!response.ok)
    throw new Error(`This site has no ${COURSE_FOLDER}${path} (HTTP ${response.status}).`);
  return response.blob();
}

export async function loadCourse(): Promise<Course> {
  const file = await courseFile(COURSE_INDEX);
  const course = (await new Response(file).json().catch(() => null)) as Course | null;
  if (!Array.isArray(course?.lessons))
    throw new Error(`This site’s ${COURSE_FOLDER}${COURSE_INDEX} does not describe a course.`);
  return course;
}

export function placeOf(course: Course, url: string): Place | undefined {
  const lesson = course.lessons.find(({ path }) => courseUrl(path) === url);
  return lesson && { course, lesson };
}

/** How many exercises are passed, and how many were until their check changed. */
export function progressIn({ path, exercises, checks }: Lesson): {
  passed: number;
  lapsed: number;
} {
  const notes = exercises.map((id) => readNotes(courseUrl(path), id));
  const passed = notes.filter((each, index) => holdsPass(each, checks?.[index])).length;
  return { passed, lapsed: notes.filter((each) => each.passed).length - passed };
}

/** A link in prose to a lesson's file, which works on a git host, opens the lesson here. */
export function followLessonLink(event: Event, course: Course, base: string): void {
  const href = (event.target as Element).closest('kb-prose a')?.getAttribute('href');
  if (!href || href.startsWith('#')) return;
  const place = placeOf(course, URL.parse(href.split('#')[0]!, base)?.href ?? '');
  if (!place) return;
  event.preventDefault();
  location.hash = lessonAddress(place.lesson);
}
