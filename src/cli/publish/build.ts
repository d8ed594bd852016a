// `kernelbook build`: writes a course as a static site.

import { existsSync } from 'node:fs';
import { cp, mkdir, readdir, readFile, rm, stat, writeFile } from 'node:fs/promises';
import { dirname, join, resolve, sep } from 'node:path';
import { COURSE_FOLDER, COURSE_INDEX } from '../../notebook/course/course.ts';
import { siteOf, type Site } from './course.ts';
import { causeOf } from '../errors.ts';
import { APP } from '../serve/server.ts';
import { plain } from '../terminal.ts';

interface BuildOptions {
  out: string;
  solutions: boolean;
  exclude?: string[];
}

/** Writes the app, with the lessons of `folder` in place of its own course. */
export async function build(folder: string, options: BuildOptions): Promise<void> {
  const { out, solutions, exclude } = options;
  const found = await stat(folder).catch((error: unknown) => {
    throw new Error(`Cannot read ${folder}: ${causeOf(error)}.`);
  });
  if (!found.isDirectory()) throw new Error(`${folder} is a file. Give the folder of the lessons.`);
  await requireOwnPlace(folder, out);
  const site = await siteOf(folder, { solutions, exclude, except: resolve(out) });

  // An earlier build may hold solutions, or lessons that have since gone.
  for (const part of [COURSE_FOLDER, 'assets'])
    await rm(join(out, part), { recursive: true, force: true });
  const ownCourse = resolve(APP, COURSE_FOLDER);
  await cp(APP, out, { recursive: true, filter: (path) => resolve(path) !== ownCourse });
  const page = await readFile(join(APP, 'index.html'), 'utf8');
  await writeFile(
    join(out, 'index.html'),
    page.replace('</head>', '<meta name="kernelbook-course" /></head>'),
  );
  // GitHub Pages would otherwise turn the lessons into HTML.
  await writeFile(join(out, '.nojekyll'), '');
  for (const [path, contents] of site.files) {
    const file = join(out, COURSE_FOLDER, path);
    await mkdir(dirname(file), { recursive: true });
    await writeFile(file, contents);
  }
  console.log(plain(contentsOf(site)));
  for (const warning of site.warnings) console.error(plain(`warning: ${warning}`));
  console.log(plain(`Built ${out}, ${solutions ? 'with' : 'without'} solutions.`));
}

function contentsOf({ course, introductions, leftOut }: Site): string {
  const lessons = new Map(course.lessons.map(({ path, title }) => [path, `lesson: ${title}`]));
  const published = [
    ...introductions.map((path): [string, string] => [path, 'introduction']),
    ...course.files.map((path): [string, string] => [path, lessons.get(path) ?? 'file']),
  ];
  const width = Math.min(40, Math.max(...[...published, ...leftOut].map(([path]) => path.length)));
  const list = (heading: string, rows: [string, string][]): string[] =>
    rows.length === 0
      ? []
      : [heading, ...rows.map(([path, note]) => `  ${path.padEnd(width)}  ${note}`)];
  return [...list('Published:', published), ...list('Left out:', [...leftOut])].join('\n');
}

async function requireOwnPlace(folder: string, out: string): Promise<void> {
  const holds = (path: string): boolean => (resolve(path) + sep).startsWith(resolve(out) + sep);
  if (holds(folder) || holds(APP)) {
    throw new Error(`${out} holds what the site is built from. Give --out a folder of its own.`);
  }
  const names = existsSync(out) ? await readdir(out) : [];
  const isEarlierBuild = existsSync(join(out, COURSE_FOLDER, COURSE_INDEX));
  if (!isEarlierBuild && names.some((name) => !name.startsWith('.') && name !== 'CNAME')) {
    throw new Error(
      `${out} has other files in it. Give --out an empty folder or an earlier build.`,
    );
  }
}
