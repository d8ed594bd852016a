// The kinds of cell. No other file tells one language from another by its name: they ask this table.

import {
  CODE_OPTIONS,
  readOptions,
  SCRIPT_OPTIONS,
  type CellOptions,
  type OptionReaders,
} from './options.ts';

/** The rules by which code is coloured, and the language service that answers for it. */
export type Grammar = 'wgsl' | 'typescript';

export interface Kind {
  title: string;
  /** The key that changes a cell to it. */
  key: string;
  /**
   * How it is checked, run and exported. `text` is only shown. A `kernel` compiles for the GPU, and gives
   * its entry points and structs to the cells below. A `script` calls them, and has outputs.
   */
  role: 'text' | 'kernel' | 'script';
  /** What may follow its opening fence. The kind's own name is what the app writes. */
  fenceNames: readonly string[];
  /** A file that ends in one of these opens as one cell of this kind. */
  extensions: readonly string[];
  options: OptionReaders;
  grammar?: Grammar;
  /** The entry points that it declares, found by their look, so that code which does not parse has them too. */
  entryPoints?(source: string): string[];
}

const WGSL_ENTRY_POINT = /@(?:compute|vertex|fragment)[^{;]*?\bfn\s+([\p{L}\d_]+)/gu;
const COMMENT = /\/\/.*|\/\*[^]*?\*\//g;

/** In the order in which the app offers them. */
const TABLE = {
  wgsl: {
    title: 'WGSL',
    key: 'W',
    role: 'kernel',
    fenceNames: ['wgsl'],
    extensions: ['.wgsl'],
    options: CODE_OPTIONS,
    grammar: 'wgsl',
    entryPoints: (source) =>
      Array.from(source.replace(COMMENT, '').matchAll(WGSL_ENTRY_POINT), (match) => match[1]!),
  },
  ts: {
    title: 'TypeScript',
    key: 'Y',
    role: 'script',
    fenceNames: ['ts', 'typescript', 'js', 'javascript'],
    extensions: [],
    options: SCRIPT_OPTIONS,
    grammar: 'typescript',
  },
  prose: { title: 'Text', key: 'M', role: 'text', fenceNames: [], extensions: [], options: {} },
} satisfies Record<string, Kind>;

export type Language = keyof typeof TABLE;

export const KINDS: Record<Language, Kind> = TABLE;
export const LANGUAGES = Object.keys(TABLE) as Language[];

interface OfKind {
  readonly language: Language;
}

export const isText = ({ language }: OfKind): boolean => KINDS[language].role === 'text';
export const isKernel = ({ language }: OfKind): boolean => KINDS[language].role === 'kernel';
export const isScript = ({ language }: OfKind): boolean => KINDS[language].role === 'script';

export function languageOfFence(name: string): Language | undefined {
  return LANGUAGES.find((language) => KINDS[language].fenceNames.includes(name.toLowerCase()));
}

export function languageOfFile(name: string): Language | undefined {
  return LANGUAGES.find((language) =>
    KINDS[language].extensions.some((end) => name.toLowerCase().endsWith(end)),
  );
}

export function entryPointsOf({
  language,
  source,
}: OfKind & { readonly source: string }): string[] {
  return KINDS[language].entryPoints?.(source) ?? [];
}

const parsed = new WeakMap<object, CellOptions>();

/** Cells never change in place, so the words of each are read once. */
export function optionsOf(cell: OfKind & { readonly words: readonly string[] }): CellOptions {
  if (!parsed.has(cell)) parsed.set(cell, readOptions(cell.words, KINDS[cell.language].options));
  return parsed.get(cell)!;
}
