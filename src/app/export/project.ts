import { strToU8, zipSync, type Zippable } from 'fflate';
import library from 'virtual:package';
import template from 'virtual:project-template';
import { dependencies, devDependencies } from '../../../package.json';
import { attachedFile } from '../../notebook/file/attachments.ts';
import { parseNotebook } from '../../notebook/file/parse.ts';
import { sourcesOf } from './project-sources.ts';
import { slug } from './slug.ts';

export async function projectOf(text: string, title: string): Promise<Uint8Array<ArrayBuffer>> {
  const notebook = parseNotebook(text);
  const name = slug(title) || 'notebook';
  const texts: Record<string, string> = {
    ...templateFor(title),
    ...sourcesOf(notebook.cells),
    'package.json': manifestFor(name),
    '.gitignore': '/node_modules\n/dist\n',
    'notebook.md': text,
  };
  for (const [path, text] of Object.entries(library)) texts[`vendor/kernelbook/${path}`] = text;

  const files: Zippable = {};
  for (const [path, text] of Object.entries(texts)) files[`${name}/${path}`] = strToU8(text);
  for (const path of notebook.attachments?.keys() ?? []) {
    const bytes = new Uint8Array(await attachedFile(notebook, path)!.arrayBuffer());
    // Most are compressed already.
    files[`${name}/public/${publicPath(path)}`] = [bytes, { level: 0 }];
  }
  return zipSync(files);
}

/** Where the template's `file` looks. No path can lead out of the folder when the zip is unpacked. */
function publicPath(path: string): string {
  return path
    .split(/[/\\]/)
    .filter((part) => !/^\.*$/.test(part))
    .join('/')
    .replace(/[:?#%*"<>|]/g, '_');
}

function templateFor(title: string): Record<string, string> {
  const escaped = title.replaceAll('&', '&amp;').replaceAll('<', '&lt;');
  const entries = Object.entries(template).map(([path, text]) => [
    path,
    text.replaceAll('{{title}}', () => escaped),
  ]);
  return Object.fromEntries(entries);
}

function manifestFor(name: string): string {
  const { typescript, vite } = devDependencies;
  const manifest = {
    name: `${name.replace(/[^a-z\d-]/g, '').replace(/^-+/, '') || 'notebook'}-app`,
    private: true,
    type: 'module',
    scripts: { dev: 'vite', build: 'vite build', preview: 'vite preview', typecheck: 'tsc' },
    dependencies: { kernelbook: 'file:vendor/kernelbook' },
    devDependencies: { '@webgpu/types': dependencies['@webgpu/types'], typescript, vite },
  };
  return `${JSON.stringify(manifest, null, 2)}\n`;
}
