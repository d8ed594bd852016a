/** A name from cell code, as parts of which only the extension may go into a path unchanged. */
export function splitFileName(name: string): { stem: string; extension: string } {
  const [, stem = name, extension = 'bin'] = /^(.*)\.([a-z\d]{1,12})$/is.exec(name) ?? [];
  return { stem, extension };
}
