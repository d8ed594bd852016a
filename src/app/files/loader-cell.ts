interface Loader {
  /** The suffix of the variable's name, which keeps it clear of keywords and of the cells' globals. */
  noun: string;
  extension: RegExp;
  type: RegExp;
  /** `path` is a string literal. */
  lines(variable: string, path: string): string[];
}

const LOADERS: Loader[] = [
  {
    noun: 'Array',
    extension: /\.npy$/i,
    type: /^application\/x-npy$/,
    lines: (array, path) => [
      "import { readNpy } from 'kernelbook/data';",
      '',
      `const ${array} = await readNpy(await file(${path}));`,
      `display(${array}.data, { label: \`\${${array}.dtype} [\${${array}.shape}]\` });`,
    ],
  },
  {
    noun: 'Table',
    extension: /\.(csv|tsv|tab)$/i,
    type: /^text\/(csv|tab-separated-values)\b/,
    lines: (table, path) => [
      "import { readCsv } from 'kernelbook/data';",
      '',
      `const ${table} = await readCsv(await file(${path}));`,
      `display(${table}.columns, { label: \`\${${table}.length} rows\` });`,
    ],
  },
  {
    noun: 'Model',
    extension: /\.onnx$/i,
    type: /^application\/(x-)?onnx$/,
    lines: (model, path) => [
      "import { loadOnnx } from 'kernelbook/nn';",
      '',
      `const ${model} = await loadOnnx(gpu, await file(${path}));`,
      `display(${model});`,
    ],
  },
  {
    noun: 'Image',
    extension: /\.(a?png|jpe?g|jfif|gif|webp|avif|bmp)$/i,
    // A worker cannot draw SVG.
    type: /^image\/(?!svg)/,
    lines: (image, path) => [
      `const ${image} = await gpu.image(await file(${path}));`,
      `display(${image});`,
    ],
  },
  {
    noun: 'Video',
    extension: /\.(mp4|m4v|mov|webm|mkv|ogv)$/i,
    type: /^video\//,
    lines: (clip, path) => [
      `const ${clip} = await video(await file(${path}));`,
      `frame(() => display(${clip}));`,
    ],
  },
];

const RAW: Pick<Loader, 'noun' | 'lines'> = {
  noun: 'Bytes',
  lines: (bytes, path) => [
    `const ${bytes} = gpu.buffer(await (await file(${path})).arrayBuffer());`,
    `display(${bytes});`,
  ],
};

const DROP_PLACE =
  /(?<=\bfile\()(['"])(?:\\.|(?!\1)[^\\\n]){1,500}\1(?=\).{0,200}\/\/ drop here$)/gim;

/** The TypeScript of a cell that loads the attachment `file.name` and displays it. */
export function loaderSource(
  file: { name: string; type: string; size: number },
  takenNames: ReadonlySet<string>,
): string {
  const { noun, lines } = loaderOf(file) ?? RAW;
  const base = stemOf(file.name) + noun;
  let variable = base;
  for (let n = 2; takenNames.has(variable) || variable in globalThis; n++) variable = base + n;
  return lines(variable, stringLiteral(file.name)).join('\n');
}

/** The source with `file` in place of one of its kind on a line marked `// drop here`, if it has such a line. */
export function withDropped(
  source: string,
  file: { name: string; type: string },
): string | undefined {
  const loader = loaderOf(file);
  const marked = [...source.matchAll(DROP_PLACE)].find(([path]) =>
    loader?.extension.test(path.slice(1, -1)),
  );
  if (!marked) return undefined;
  return (
    source.slice(0, marked.index) +
    stringLiteral(file.name) +
    source.slice(marked.index + marked[0].length)
  );
}

function loaderOf(file: { name: string; type: string }): Loader | undefined {
  // The name counts for more than the type, which systems guess: Windows calls CSV an Excel sheet.
  return (
    LOADERS.find(({ extension }) => extension.test(file.name)) ??
    LOADERS.find(({ type }) => type.test(file.type))
  );
}

/** The first words of a file's name, in camel case. */
function stemOf(name: string): string {
  const plain = name
    .replace(/\.[^.]*$/, '')
    .normalize('NFKD')
    .replace(/\p{M}/gu, '');
  const [first = 'my', ...rest] = plain.match(/[a-z][a-z\d]{0,15}/gi)?.slice(0, 2) ?? [];
  const head = /[a-z]/.test(first) ? first[0]!.toLowerCase() + first.slice(1) : first.toLowerCase();
  return head + rest.map((word) => word[0]!.toUpperCase() + word.slice(1)).join('');
}

function stringLiteral(text: string): string {
  const escaped = text
    .replace(/['\\]/g, '\\$&')
    .replace(/[\p{Cc}\p{Cs}\p{Zl}\p{Zp}]/gu, (mark) => `\\u{${mark.charCodeAt(0).toString(16)}}`);
  return `'${escaped}'`;
}
