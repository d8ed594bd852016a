import { applyEdits, mapSource, type Edit } from '../syntax/mapped-text.ts';
import { Analysis, type Occurrence } from './analysis.ts';
import { DECLARATIONS, STATEMENTS } from './vocabulary.ts';
import { importsOf, type FileRange, type SourceFile } from './workspace.ts';

/** The edits for each text by its id, or why there are none. */
type Renaming = { edits: Map<string, Edit[]> } | { refusal: string };

const NAME = /^(?!_$|__)[\p{XIDS}_]\p{XIDC}*$/u;
const samePlace = (a?: FileRange, b?: FileRange): boolean =>
  a?.id === b?.id && a?.start === b?.start;

/** Renames what is at `offset`, wherever it is used. `reserved` adds to the keywords. */
export function rename(
  files: readonly SourceFile[],
  file: SourceFile,
  offset: number,
  name: string,
  reserved: readonly string[] = [],
): Renaming {
  const { declared, text } = new Analysis(files, file).occurrenceAt(offset) ?? {};
  if (!declared) return { refusal: 'Only a name declared in this notebook can be renamed.' };
  if (text !== declared.name)
    return { refusal: `This is an alias of '${declared.name}'. Edit its import.` };
  if (!NAME.test(name) || [...DECLARATIONS, ...STATEMENTS, ...reserved].includes(name)) {
    return { refusal: `'${name}' cannot be a name in WGSL.` };
  }
  const { id } = declared.place;
  const isShared = declared.ident?.isGlobal ?? true;
  const affected = files.filter(
    (other) =>
      other.id === id ||
      (isShared && [...importsOf(files, other).values()].some((module) => module.id === id)),
  );
  const analyses = affected.map((other) => new Analysis(files, other));
  // A statement that does not parse hides the names in it.
  if (analyses.some(({ syntax }) => syntax.ast.diagnostics.length > 0)) {
    return { refusal: 'Fix the syntax errors first, here and in the cells that import this.' };
  }
  const before = analyses.map((analysis) => analysis.occurrences());
  const isTarget = (found: Occurrence): boolean => samePlace(found.declared?.place, declared.place);
  const edits = new Map(
    affected.map((other, index) => [
      other.id,
      before[index]!.filter((found) => isTarget(found) && found.text === text).map(
        ({ start, end }) => ({ start, end, text: name }),
      ),
    ]),
  );

  const edited = files.map((other) => ({
    ...other,
    source: applyEdits(mapSource({ text: other.source }), edits.get(other.id) ?? []).text,
  }));
  const moved = (place?: FileRange): FileRange | undefined => {
    const earlier = edits.get(place?.id ?? '')?.filter(({ start }) => start < place!.start) ?? [];
    return place && { ...place, start: place.start + earlier.length * (name.length - text.length) };
  };
  const clashes = affected.some((other, index) => {
    const after = new Analysis(edited, edited[files.indexOf(other)]!).occurrences();
    const scopes = after.flatMap((found) => (found.text === name && found.scope) || []);
    return (
      new Set(scopes).size < scopes.length ||
      before[index]!.some(
        (old, at) => !samePlace(moved(old.declared?.place), after[at]?.declared?.place),
      )
    );
  });
  return clashes
    ? { refusal: `'${name}' already means something else where this is used.` }
    : { edits };
}
