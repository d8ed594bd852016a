// Puts a learner's work into the teacher's lesson: each answer, and the cells of their own that it uses.

import { exercisesOf, hasRole } from '../../notebook/course/exercises.ts';
import { isKernel, isScript, optionsOf } from '../../notebook/kinds.ts';
import { createCell, isRunnable, withWord, type Cell } from '../../notebook/model.ts';
import { compileScript, guessDeclarations } from '../../notebook/typescript/script.ts';

const MODULE = /\b(?:package|super)\s*::\s*(\{[^;]*\}|[\p{ID_Continue}]+)/gu;
const WORD = /\p{ID_Continue}+/gu;
const SHARED = /(?:@(?:compute|vertex|fragment)[^{;]*?\bfn|\bstruct)\s+(\p{ID_Continue}+)/gu;

interface Names {
  declares: string[];
  uses: string[];
}

/**
 * The lesson with the learner's answers in it. The teacher's cells and names all stay, so a learner
 * cannot replace a check.
 */
export function withWorkOf(handIn: readonly Cell[], lesson: readonly Cell[]): Cell[] {
  const answers = new Map(exercisesOf(handIn).map(({ id, cell }) => [id, cell]));
  const places = new Map(exercisesOf(lesson).map(({ id, cell }) => [cell, answers.get(id)]));
  const texts = new Set(lesson.filter((cell) => !hasRole(cell)).map(textOf));
  const isOwn = (cell: Cell): boolean => !hasRole(cell) && !texts.has(textOf(cell));
  const taken = new Set<Cell>();
  /** The learner's modules that share a name with one of the teacher's, and so are renamed. */
  const renamed = new Set<string>();
  // A module may be imported from below, and any other name only from above.
  const teachers = new Set(
    lesson.flatMap((cell) => (isKernel(cell) ? namesOf(cell).declares.filter(isModule) : [])),
  );
  const rename = (cell: Cell): Cell => {
    if (!isKernel(cell)) return cell;
    const own = (name: string): string => (renamed.has(name) ? `${name}_own` : name);
    const source = cell.source.replace(MODULE, (path) => path.replace(WORD, own));
    const name = optionsOf(cell).name;
    return name ? withWord({ ...cell, source }, 'name', own(name)) : { ...cell, source };
  };

  return lesson.flatMap((cell) => {
    const answer = places.get(cell);
    if (!answer) {
      if (isRunnable(cell)) for (const name of namesOf(cell).declares) teachers.add(name);
      return cell;
    }
    const helpers = helpersOf(answer, handIn, isOwn).filter((helper) => !taken.has(helper));
    const clashes = helpers.flatMap((it) => namesOf(it).declares).filter((it) => teachers.has(it));
    for (const helper of helpers) taken.add(helper);
    for (const name of clashes.filter(isModule)) renamed.add(name.slice('package::'.length));
    // One answer may be the module of another.
    const name = optionsOf(cell).name ?? optionsOf(answer).name ?? false;
    const placed = withWord({ ...cell, source: rename(answer).source }, 'name', name);
    const work = [...helpers.map(rename), placed];
    const answered = namesOf(answer).declares;
    const hidden = [...new Set(clashes)].filter((it) => !isModule(it) && !answered.includes(it));
    if (hidden.length === 0) return work;
    return [
      createCell('ts', `const $teachers = { ${hidden.join()} };`),
      ...work,
      createCell('ts', `const { ${hidden.join()} } = $teachers;`),
    ];
  });
}

/** The learner's own cells that `answer` needs, directly or through one another, in their order. */
function helpersOf(answer: Cell, cells: readonly Cell[], isOwn: (cell: Cell) => boolean): Cell[] {
  const runnable = cells.filter(isRunnable);
  const needed = new Set([answer]);
  for (const user of needed) {
    const at = runnable.indexOf(user);
    for (const name of namesOf(user).uses) {
      const declares = (cell: Cell): boolean => namesOf(cell).declares.includes(name);
      const below = isModule(name) ? runnable.slice(at + 1) : [];
      const provider = runnable.slice(0, at).findLast(declares) ?? below.find(declares);
      if (provider && isOwn(provider)) needed.add(provider);
    }
  }
  return runnable.filter((cell) => cell !== answer && needed.has(cell));
}

const known = new WeakMap<Cell, Names>();

function namesOf(cell: Cell): Names {
  if (!known.has(cell)) known.set(cell, isScript(cell) ? inScript(cell) : inShader(cell));
  return known.get(cell)!;
}

function inScript({ source }: Cell): Names {
  try {
    return compileScript(source);
  } catch {
    // Running it will say what is wrong.
    return { declares: guessDeclarations(source), uses: [] };
  }
}

function inShader(cell: Cell): Names {
  const code = cell.source.replace(/\/\/.*|\/\*[^]*?\*\//g, '');
  const name = optionsOf(cell).name;
  const shared = Array.from(code.matchAll(SHARED), ([, declared]) => declared!);
  const imported = [...code.matchAll(MODULE)].flatMap(([, path]) => path!.match(WORD) ?? []);
  return {
    declares: name ? [...shared, `package::${name}`] : shared,
    uses: imported.map((module) => `package::${module}`),
  };
}

function isModule(name: string): boolean {
  return name.startsWith('package::');
}

function textOf(cell: Cell): string {
  return `${cell.language} ${optionsOf(cell).name} ${cell.source}`;
}
