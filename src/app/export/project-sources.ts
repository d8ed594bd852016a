// From cells to modules. Each cell imports a name from the nearest cell above that declares it, which
// is the notebook's scope rule in plain JavaScript.

import { isControlWord } from '../../notebook/controls.ts';
import { isKernel, isScript, optionsOf } from '../../notebook/kinds.ts';
import { isRunnable, type Cell } from '../../notebook/model.ts';
import { titleOf } from '../../notebook/file/parse.ts';
import { compileScript, ScriptSyntaxError, type Script } from '../../notebook/typescript/script.ts';
import { outlineWgsl } from '../../wgsl/syntax/outline.ts';
import { parses, withResultDisplayed } from './last-expression.ts';
import { fitForVite } from './namespaces.ts';
import { slug } from './slug.ts';

const HELPERS = [
  'bench',
  'camera',
  'controls',
  'display',
  'expectClose',
  'file',
  'frame',
  'gpu',
  'video',
];
const HELPERS_PATH = '../notebook/index.ts';
/** Helpers whose calls leave nothing more to display. */
const SILENT = ['bench', 'console', 'controls', 'display', 'expectClose', 'frame'];
const TYPE = /^(?:export\s+)?(?:type|interface)\s+([\p{ID_Continue}$]+)/gmu;
const WORD = /[\p{ID_Continue}$]+/gu;

interface Module {
  cell: Cell;
  /** Its file's name, without the extension. */
  name: string;
  /** The heading between it and the TypeScript cell before. */
  heading?: string;
  /** The names that cells below take from it. */
  wanted: Set<string>;
  /** Those that they may take as types. */
  wantedTypes: Set<string>;
}

/** The modules that declare the names visible at one cell. */
interface Scope {
  values: Map<string, Module>;
  types: Map<string, Module>;
}

/** The project's `src/main.ts` and `src/cells`: texts by their paths. */
export function sourcesOf(cells: readonly Cell[]): Record<string, string> {
  const modules = modulesOf(cells);
  const scope: Scope = { values: new Map(), types: new Map() };
  // What a module exports is known only when the cells below it have been read.
  const writers = modules.map((module) =>
    isScript(module.cell) ? readScript(module, scope) : readWgsl(module, scope, modules),
  );
  const files: Record<string, string> = {};
  const steps: string[] = [];
  modules.forEach((module, index) => {
    const path = `src/cells/${module.name}`;
    if (isKernel(module.cell)) files[`${path}.wgsl`] = `${module.cell.source}\n`;
    const code = writers[index]!();
    if (code === undefined) return;
    files[`${path}.ts`] = code;
    steps.push(stepOf(module));
  });
  files['src/main.ts'] = paragraphs(
    "import { heading, run } from './notebook/page.ts';",
    '// One at a time, since static imports would not wait for each other.\n' +
      `async function main(): Promise<void> {\n${steps.join('')}}`,
    'void main();',
  );
  return files;
}

function modulesOf(cells: readonly Cell[]): Module[] {
  const modules: Module[] = [];
  const digits = Math.max(2, String(cells.filter(isRunnable).length).length);
  let heading: string | undefined;
  for (const cell of cells) {
    heading = titleOf([cell]) ?? heading;
    if (!isRunnable(cell)) continue;
    const topic =
      optionsOf(cell).name ?? (isScript(cell) ? heading : outlineWgsl(cell.source).entryPoints[0]);
    const name = `${String(modules.length + 1).padStart(digits, '0')}-${slug(topic ?? '') || 'cell'}`;
    const isNew = isScript(cell) && heading !== modules.findLast((other) => other.heading)?.heading;
    modules.push({
      cell,
      name,
      heading: isNew ? heading : undefined,
      wanted: new Set(),
      wantedTypes: new Set(),
    });
  }
  return modules;
}

function stepOf({ cell, name, heading }: Module): string {
  const settings = cell.words.filter(isControlWord).flatMap((word) => {
    const [, key, list = ''] = /^set\.([\p{L}\p{N}_.]+)=(.*)/u.exec(word) ?? [];
    const numbers = list.split(',').map(parseFloat);
    if (!key || !numbers.every(Number.isFinite)) return [];
    return `${/^[a-z]\w*$/i.test(key) ? key : quote(key)}: [${numbers.join(', ')}]`;
  });
  const set = settings.length > 0 ? `, { ${settings.join(', ')} }` : '';
  const step = `  await run(() => import('./cells/${name}.ts')${set});\n`;
  return heading ? `  heading(${quote(heading)});\n${step}` : step;
}

function readScript(module: Module, scope: Scope): () => string {
  const { source } = module.cell;
  const script = compile(module);
  const ownTypes = Array.from(source.matchAll(TYPE), (match) => match[1]!);
  const imports = new Map<string, string[]>([[HELPERS_PATH, []]]);
  const take = (path: string, specifier: string): void =>
    void imports.set(path, [...(imports.get(path) ?? []), specifier]);

  const assigned = script.assigns.filter((name) => scope.values.has(name));
  const copies: string[] = [];
  for (const name of script.uses) {
    const owner = scope.values.get(name);
    owner?.wanted.add(name);
    if (owner && assigned.includes(name)) {
      // An import cannot be assigned to. As in a notebook, the cell changes a copy, and hands it on.
      const above = unusedName(`${name}Above`, source);
      take(`./${owner.name}.ts`, `${name} as ${above}`);
      copies.push(`let ${name} = ${above};`);
    } else if (owner) take(`./${owner.name}.ts`, name);
    else if (HELPERS.includes(name)) take(HELPERS_PATH, name);
  }
  const taken = new Set([...script.uses, ...script.declares, ...ownTypes]);
  for (const name of new Set(source.match(WORD))) {
    const owner = taken.has(name) ? undefined : scope.types.get(name);
    owner?.wantedTypes.add(name);
    if (owner) take(`./${owner.name}.ts`, `type ${name}`);
  }
  const displayed = withResultDisplayed(source, script, (callee) => {
    if (script.declares.includes(callee)) return false;
    const owner = scope.values.get(callee);
    return owner ? isKernel(owner.cell) : SILENT.includes(callee);
  });
  if (displayed) take(HELPERS_PATH, 'displayResult');

  for (const name of [...script.declares, ...assigned]) scope.values.set(name, module);
  const classes = script.declares.filter((name) => /^\p{Lu}/u.test(name));
  for (const name of [...ownTypes, ...classes]) scope.types.set(name, module);

  return () => {
    const lines = [...imports]
      .filter(([, names]) => names.length > 0)
      .map(([path, names]) => `import { ${names.join(', ')} } from '${path}';`);
    const isExported = (name: string): boolean =>
      /\bexport\b/.test(source) &&
      (ownTypes.includes(name)
        ? new RegExp(`^export\\s+\\w+\\s+${name.replaceAll('$', '\\$')}\\b`, 'm').test(source)
        : script.declares.includes(name) && !parses(`${source}\nexport { ${name} };`));
    const exported = [...new Set([...module.wanted, ...module.wantedTypes])]
      .filter((name) => !isExported(name))
      .map((name) => (module.wanted.has(name) ? name : `type ${name}`));
    // Without an import or an export, TypeScript would take its names for globals.
    const isBare = lines.length === 0;
    return paragraphs(
      lines.join('\n'),
      copies.join('\n'),
      fitForVite(displayed ?? source),
      exported.length > 0 ? `export { ${exported.join(', ')} };` : isBare ? 'export {};' : '',
    );
  };
}

function compile({ cell, name }: Module): Script {
  try {
    return compileScript(cell.source);
  } catch (error) {
    if (!(error instanceof ScriptSyntaxError)) throw error;
    const place = `Line ${error.position.line} of code cell ${parseInt(name)}`;
    throw new Error(
      `${place} has a syntax error, so the project would not build: ${error.message}`,
      {
        cause: error,
      },
    );
  }
}

/** A cell that is only imported by other WGSL needs no TypeScript beside it. */
function readWgsl(module: Module, scope: Scope, all: Module[]): () => string | undefined {
  const { source } = module.cell;
  const { entryPoints, structs } = outlineWgsl(source);
  for (const name of [...entryPoints, ...structs]) scope.values.set(name, module);
  for (const name of structs) scope.types.set(name, module);

  return () => {
    const kernels = entryPoints.filter((name) => parses(`let ${name}`));
    const values = structs.filter((name) => module.wanted.has(name));
    const types = structs.filter((name) => module.wanted.has(name) || module.wantedTypes.has(name));
    if (kernels.length + types.length === 0) return undefined;
    const local = (name: string): string => unusedName(name, [...kernels, ...types].join(' '));
    const [gpu, wgsl, compiled] = ['gpu', 'wgsl', 'compiled'].map(local);
    const imported = [...importsOf(module, all)].map(([name, { name: file }]) => ({
      name,
      file,
      text: local(`${name}Wgsl`),
    }));
    const modules = imported.map(({ name, text }) => `${name}: ${text}`).join(', ');
    return paragraphs(
      [
        `import { ${gpu === 'gpu' ? gpu : `gpu as ${gpu}`} } from '${HELPERS_PATH}';`,
        ...imported.map(({ text, file }) => `import ${text} from './${file}.wgsl?raw';`),
        `import ${wgsl} from './${module.name}.wgsl?raw';`,
      ].join('\n'),
      `const ${compiled} = await ${gpu}.compile(${wgsl}${modules && `, { modules: { ${modules} } }`});`,
      [
        ...(kernels.length
          ? [`export const { ${kernels.join(', ')} } = ${compiled}.kernels;`]
          : []),
        ...(values.length ? [`export const { ${values.join(', ')} } = ${compiled}.structs;`] : []),
        ...types.map((name) => `export type ${name} = Record<string, any>;`),
      ].join('\n'),
    );
  };
}

/** What a WGSL cell imports, directly or not: the nearest above of each name, else the first below. */
function importsOf(module: Module, all: Module[]): Map<string, Module> {
  const index = all.indexOf(module);
  const candidates = [...all.slice(0, index).reverse(), ...all.slice(index + 1)];
  const found = new Map<string, Module>();
  const visit = (importer: Module): void => {
    for (const name of outlineWgsl(importer.cell.source).imports) {
      const named = candidates.find(({ cell }) => isKernel(cell) && optionsOf(cell).name === name);
      if (!named || found.has(name)) continue;
      found.set(name, named);
      visit(named);
    }
  };
  visit(module);
  return found;
}

function unusedName(name: string, code: string): string {
  return code.match(WORD)?.includes(name) ? unusedName(`${name}_`, code) : name;
}

function quote(text: string): string {
  return text.includes("'") ? JSON.stringify(text) : `'${JSON.stringify(text).slice(1, -1)}'`;
}

function paragraphs(...texts: string[]): string {
  return `${texts.filter(Boolean).join('\n\n')}\n`;
}
