/** Splits a file name that cell code chose. The extension is safe to put in a path; the stem is not. */
export function splitFileName(name: string): { stem: string; extension: string } {
  const [, stem = name, extension = 'bin'] = /^(.*)\.([a-z\d]{1,12})$/is.exec(name) ?? [];
  return { stem, extension };
}
