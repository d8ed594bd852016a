// The words on a cell's fence, read into typed options. Words that are no option stay in the file.

type Reader<T> = (words: readonly string[], key: string) => T;

/** A bare word, such as `hidden`. */
const flag: Reader<boolean> = (words, key) => words.includes(key);

/** A word such as `name=noise`. */
export const text: Reader<string | undefined> = (words, key) =>
  words.find((word) => word.startsWith(`${key}=`))?.slice(key.length + 1);

export const CODE_OPTIONS = {
  /** What imports and links know the cell by. */
  name: text,
  /** Its code is folded. */
  hidden: flag,
  /** It runs again only when asked. */
  manual: flag,
  /** It is shown, and never run. */
  static: flag,
  /** The ID of the exercise that a learner answers in it. */
  exercise: text,
  /** The ID of the exercise that it solves. It never runs. */
  solution: text,
};

export const SCRIPT_OPTIONS = {
  ...CODE_OPTIONS,
  /** Every dispatch and draw in it is checked for bounds and races. */
  checked: flag,
  /** The ID of the exercise that it judges. */
  check: text,
};

type Readers = typeof SCRIPT_OPTIONS;

/** An option that a cell's kind lacks is absent. */
export type CellOptions = { readonly [Key in keyof Readers]?: ReturnType<Readers[Key]> };

export type OptionReaders = Partial<Readers>;

export function readOptions(words: readonly string[], readers: OptionReaders): CellOptions {
  return Object.fromEntries(Object.entries(readers).map(([key, read]) => [key, read(words, key)]));
}
