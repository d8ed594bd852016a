const TEXTS = import.meta.glob<string>('../../../examples/*.md', {
  query: '?raw',
  import: 'default',
});
const ATTACHMENTS = import.meta.glob<string>(['../../../examples/*.*', '!**/*.md'], {
  query: '?url',
  import: 'default',
  eager: true,
});
const FOLDER = '../../../examples/';

/** From first kernels, through speed and the library, to networks. Any other example comes after. */
const TEACHING_ORDER = [
  'welcome',
  'game-of-life',
  'particles',
  'ray-marching',
  'find-the-bug',
  'counting-pixels',
  'matrix-products',
  'where-the-time-goes',
  'filter-chain',
  'histograms',
  'convolution',
  'train-digits',
  'onnx-model',
  'binary-layers',
];
const FOUND = Object.keys(TEXTS).map((path) => path.slice(FOLDER.length, -3));

export const EXAMPLE_NAMES = [
  ...new Set([...TEACHING_ORDER.filter((name) => FOUND.includes(name)), ...FOUND]),
];

export async function exampleText(name: string): Promise<string> {
  const load = TEXTS[`${FOLDER}${name}.md`];
  if (load) return load();
  throw new Error(`There is no example "${name}". The examples are: ${EXAMPLE_NAMES.join(', ')}.`);
}

export function isExampleFile(path: string): boolean {
  return FOLDER + path in ATTACHMENTS;
}

/** One of the files that ship with the examples, which any notebook may use. */
export async function exampleFile(path: string): Promise<Blob> {
  const url = ATTACHMENTS[FOLDER + path.replace(/^\.\//, '')];
  if (!url) {
    const names = Object.keys(ATTACHMENTS).map((key) => key.slice(FOLDER.length));
    throw new Error(
      `There is no file "${path}". Built in: ${names.join(', ')}. To add one of your own, drop it ` +
        'on the page, or put it beside the notebook’s file.',
    );
  }
  const response = await fetch(url).catch(() => {
    throw new Error(`"${path}" did not load. It needs a connection to the app’s host.`);
  });
  if (!response.ok) throw new Error(`"${path}" did not load (HTTP ${response.status}).`);
  return response.blob();
}

export function exampleTitle(name: string): string {
  const words = name.replaceAll('-', ' ').replace('onnx', 'ONNX');
  return words.charAt(0).toUpperCase() + words.slice(1);
}
