import { execFile } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { strFromU8, unzipSync } from 'fflate';
import type { Browser, Locator } from 'playwright';
import { PNG } from 'pngjs';
import { createServer, createServerModuleRunner, preview, type ViteDevServer } from 'vite';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { packageFiles } from '../../build/package.ts';
import { projectTemplate } from '../../build/project-template.ts';
import { reader } from '../../build/reader.ts';
import { sandboxWorker } from '../../build/sandbox-worker.ts';
import { launchChromium, ROOT } from '../support/app.ts';
import { fence } from './page.ts';

const folder = mkdtempSync(join(tmpdir(), 'kernelbook-export-'));
let browser: Browser;
let vite: ViteDevServer;
let exporter: typeof import('../../src/app/export/index.ts');

beforeAll(async () => {
  vi.stubEnv('NODE_ENV', 'production');
  vite = await createServer({
    configFile: false,
    root: ROOT,
    plugins: [sandboxWorker(), packageFiles(), projectTemplate(), reader()],
    server: { middlewareMode: true, ws: false, watch: null },
    optimizeDeps: { noDiscovery: true },
    cacheDir: join(folder, 'cache'),
  });
  const runner = createServerModuleRunner(vite.environments.ssr, { hmr: false });
  [browser, exporter] = await Promise.all([
    launchChromium(),
    runner.import('/src/app/export/index.ts'),
  ]);
});
afterAll(async () => {
  await Promise.all([browser.close(), vite.close()]);
  rmSync(folder, { recursive: true });
});

const [LEFT, RIGHT] = [
  [200, 100, 40],
  [20, 240, 160],
];
const photo = new PNG({ width: 64, height: 64 });
for (let i = 0; i < 64 * 64; i++) photo.data.set([...(i % 64 < 32 ? LEFT : RIGHT), 255], 4 * i);
const dimmed = (gain: number) => [LEFT, RIGHT].map((color) => color.map((level) => level * gain));

const MARKUP = '</script><!--<script>document.title = 1</script>';
const TITLE = 'Dim </title> & $& co';
const NOTEBOOK = [
  '# Dim a photo\n\nBy $g \\cdot x$. ![The photo](in/photo.png)',
  fence('wgsl name=tone', 'fn dimmed(c: vec4f, g: f32) -> vec4f { return vec4f(c.rgb * g, 1); }'),
  fence(
    'wgsl',
    `import package::tone::dimmed;
struct Params {
  gain: f32, // 0..1 = 1
  tint: vec3f, // = #ff0000
  steps: u32, // 2..9
}
@group(0) @binding(0) var source: texture_2d<f32>;
@group(0) @binding(1) var result: texture_storage_2d<rgba8unorm, write>;
@group(0) @binding(2) var<uniform> params: Params;
@compute @workgroup_size(8, 8)
fn dim(@builtin(global_invocation_id) id: vec3u) {
  textureStore(result, id.xy, dimmed(textureLoad(source, id.xy, 0), params.gain));
}`,
  ),
  fence(
    'ts set.gain=0.5',
    `const source = await gpu.image(await file('in/photo.png'));
const result = gpu.texture({ size: source.size });
const params = controls(Params);
dim({ source, result, params }, { threads: source.size });
result // the last expression`,
  ),
  "## The scope's rule",
  fence(
    'ts',
    'export interface Pair { a: number }\nexport const data = 1;\nlet total = 10;\nconst first = () => data;',
  ),
  fence('ts hidden', 'const data = await Promise.resolve(2);\ntotal += data;'),
  fence('ts static', 'this is never run'),
  fence(
    'ts',
    `const pair: Pair = { a: first() };
await expectClose(gpu.buffer(new Float32Array([pair.a])), [1]);
const refusal = await expectClose([1], [2]).catch(() => 'refused');
const { one } = await bench({ one: () => gpu.buffer('u32', 4).read() });
display(${JSON.stringify(MARKUP)});
['seen', pair.a, data, total, params.tint, params.steps, refusal, one.median > 0].join(' ') as string; // done
type Unused = 1;`,
  ),
  fence('ts', "frame(({ index }) => display(index > 2 ? 'playing' : 'starting'));"),
  `[in/photo.png]: data:image/png;base64,${PNG.sync.write(photo).toString('base64')}\n`,
].join('\n\n');
const SEEN = 'seen 1 2 12 1,0,0 2 refused true';

/** The colours on the screen in the middle of the picture's two halves. */
const halvesOf = (canvas: Locator) =>
  expect.poll(async () => {
    const { data, width, height } = PNG.sync.read(await canvas.screenshot());
    const at = (x: number) => 4 * ((height >> 1) * width + Math.floor(x * width));
    return [0.25, 0.75].map((x) => [...data.subarray(at(x), at(x) + 3)]);
  });

test('the exported HTML runs from disk, and follows its control', async () => {
  const path = join(folder, 'dim.html');
  const text = await (await exporter.exportHtml(NOTEBOOK, TITLE)).text();
  expect(text).not.toMatch(/MonacoEnvironment|createLanguageService/);
  writeFileSync(path, text);
  const page = await browser.newPage({ offline: true, colorScheme: 'dark' });
  const faults: string[] = [];
  page.on('pageerror', (error) => faults.push(error.message));
  page.on(
    'request',
    (request) => /^(data|blob):|dim\.html$/.test(request.url()) || faults.push(request.url()),
  );
  await page.goto(pathToFileURL(path).href);

  const outputs = page.locator('kb-outputs');
  await outputs.getByText(SEEN).waitFor();
  await outputs.getByText(MARKUP).waitFor();
  await halvesOf(page.locator('canvas').first()).toEqual(dimmed(0.5));
  await page.getByRole('slider', { name: 'gain' }).fill('0.25');
  await halvesOf(page.locator('canvas').first()).toEqual(dimmed(0.25));
  await page.locator('kb-cell').last().scrollIntoViewIfNeeded();
  await outputs.getByText('playing').waitFor();

  await page.locator('.katex').waitFor();
  await page.getByRole('button', { name: '2 lines folded' }).click();
  await page.locator('.token-builtin', { hasText: 'Promise' }).waitFor();
  expect(await page.getByAltText('The photo').evaluate((image: any) => image.naturalWidth)).toBe(
    64,
  );
  const background = () =>
    page.evaluate(() => getComputedStyle(document.documentElement).backgroundColor);
  const dark = await background();
  await page.emulateMedia({ colorScheme: 'light' });
  expect(await background()).not.toBe(dark);
  expect(await page.title()).toBe(TITLE);
  expect(faults).toEqual([]);
  await page.close();
});

test('the exported project type-checks, builds, and means what the notebook means', async () => {
  const files = await projectOf(NOTEBOOK, TITLE);
  for (const [path, bytes] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), bytes);
  }
  const root = join(folder, 'dim-title-co');
  // What `npm install` would do, with the packages that this checkout has.
  const { dependencies } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
  mkdirSync(join(root, 'node_modules'));
  const link = (target: string, name: string) =>
    symlinkSync(target, join(root, 'node_modules', name), 'junction');
  link(join(root, dependencies.kernelbook.replace('file:', '')), 'kernelbook');
  for (const name of ['vite', '@webgpu']) link(join(ROOT, 'node_modules', name), name);
  const run = (tool: string, ...args: string[]) =>
    promisify(execFile)(process.execPath, [join(ROOT, 'node_modules', tool), ...args], {
      cwd: root,
    }).catch((error) => expect.fail(error.stdout + error.stderr));
  await Promise.all([run('typescript/bin/tsc'), run('vite/bin/vite.js', 'build')]);

  const server = await preview({
    root,
    configFile: false,
    preview: { host: '127.0.0.1', port: 0 },
  });
  const page = await browser.newPage();
  try {
    await page.goto(server.resolvedUrls!.local[0]!);
    await expect.poll(() => page.locator('body').innerText()).toContain(SEEN);
    await page.getByText(MARKUP).waitFor();
    await page.getByText('playing').waitFor();
    expect(await page.getByRole('alert').allInnerTexts()).toEqual([]);
    expect(await page.title()).toBe(TITLE);
    await halvesOf(page.locator('canvas')).toEqual(dimmed(0.5));
    await Promise.all([page.waitForEvent('load'), page.getByLabel('gain').fill('0.25')]);
    await halvesOf(page.locator('canvas')).toEqual(dimmed(0.25));
  } finally {
    await page.close();
    await server.close();
  }
});

test('a kernel is exported as it was written, and attachments stay inside public/', async () => {
  const wgsl = '@compute @workgroup_size(1) fn main() {}';
  const files = await projectOf(`${fence('wgsl', wgsl)}\n\n[../../a.bin]: data:;base64,AQI=\n`, '');
  expect(strFromU8(files['notebook/src/cells/01-main.wgsl']!)).toBe(`${wgsl}\n`);
  expect([...files['notebook/public/a.bin']!]).toEqual([1, 2]);
});

test('a syntax error is named in place of a project that would not build', async () => {
  await expect(exporter.exportProject(fence('ts', '1;\nconst = 2'), '')).rejects.toThrow(
    /^Line 2 of code cell 1 has a syntax error/,
  );
});

async function projectOf(text: string, title: string) {
  return unzipSync(new Uint8Array(await (await exporter.exportProject(text, title)).arrayBuffer()));
}
