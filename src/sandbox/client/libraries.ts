import LIBRARIES from 'virtual:sandbox-libraries';

/** The code of a kernel library, which is fetched only once a cell imports it. */
export async function libraryCode(specifier: string): Promise<string> {
  if (Object.hasOwn(LIBRARIES, specifier)) return (await LIBRARIES[specifier]!()).default;
  const known = ['kernelbook', 'kernelbook/data', ...Object.keys(LIBRARIES)].map(
    (name) => `"${name}"`,
  );
  throw new Error(
    `Cannot import "${specifier}": cells have no network. They can import ${known.join(', ')}.`,
  );
}
