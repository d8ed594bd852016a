// The index of a published course, which `kernelbook build` writes and the app reads.

/** The folder of a site that holds its lessons and their files. */
export const COURSE_FOLDER = 'course/';
/** The index's file name, within that folder. */
export const COURSE_INDEX = 'course.json';

export interface Lesson {
  /** Within the course's folder, such as `01-first-kernel.md`. */
  path: string;
  title: string;
  /** The IDs of its exercises. */
  exercises: string[];
  /** The `checkDigest` of each, in the same order. Early sites have neither this nor `edition`. */
  checks?: string[];
  edition?: string;
}

export interface Course {
  title: string;
  /** Markdown: the course's README, without its title. */
  introduction: string;
  lessons: Lesson[];
  /** Every file of the folder, for keeping offline. */
  files: string[];
}
