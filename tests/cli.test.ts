import { once } from 'node:events';
import {
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { createServer, get } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { PNG } from 'pngjs';
import { afterAll, describe, expect, onTestFinished, test } from 'vitest';
import { ROOT, runCommand, serve } from './support/app.ts';

const folder = mkdtempSync(join(tmpdir(), 'kernelbook-'));
afterAll(() => rmSync(folder, { recursive: true }));

const kernelbook = (args: string[], env = {}) => runCommand(folder, args, env);

function write(name: string, ...lines: string[]): string {
  writeFileSync(join(folder, name), lines.join('\n'));
  return name;
}

describe('kernelbook run', () => {
  test('examples run, and their pictures are saved', async () => {
    const examples = ['welcome.md', 'ray-marching.md'];
    const files = examples.map((name) => `${ROOT}examples/${name}`);
    const { status, stdout, stderr } = await kernelbook(['run', ...files, '--out', 'pictures'], {
      KERNELBOOK_ADAPTER: '',
    });
    expect(stderr.replace(/^\[\d+\/\d+\] .*\n/gm, '')).toMatch(
      /^Adapter: .+ \((soft|hard)ware\)\n$/,
    );
    expect(status).toBe(0);
    expect(stdout).toContain('array<f32, 8> [2, 4, 6, 8, 10, 12, 14, 16]');
    const pixels = (path: string) => PNG.sync.read(readFileSync(path)).data;
    const shown = pixels(join(folder, 'pictures/welcome-1.png'));
    expect(shown.equals(pixels(`${ROOT}examples/coffee.png`))).toBe(true);
  });

  test('--frames runs an animation for that many frames, and a lost device is one error', async () => {
    const loop = write(
      'loop.md',
      '```ts set.by=3',
      'const p = controls({ by: { max: 9 } });',
      'frame(({ index, time }) => display([index * p.by, time.toFixed(2)]));',
      '```',
    );
    const lost = write(
      'lost.md',
      '```ts',
      'gpu.device.destroy();',
      '```',
      '```ts',
      "gpu.buffer('f32', 1)",
      '```',
    );
    const { status, stdout, stderr } = await kernelbook(['run', loop, lost, '--frames', '31']);
    expect(stdout).toBe('by = 3\n[90, "0.50"]\n');
    expect(stderr.match(/^.*:\d+:\d+: .*/gm)).toEqual([
      expect.stringMatching(/^lost.md:2:1: .*destroyed/),
    ]);
    expect(status).toBe(1);
  });

  test('a missing file gets one line, and a file that runs nothing gets the reason', async () => {
    const missing = await kernelbook(['run', 'nope.md']);
    expect(missing.stderr).toMatch(/^Adapter: .*\nnope.md: no such file or folder\n$/);
    expect(missing.status).toBe(1);
    const { stderr } = await kernelbook(['run', write('braces.md', '# A', '```{ts}', '1', '```')]);
    expect(stderr).toMatch(/^braces.md:2:1: warning: .*\{ts\}.*\nbraces.md: warning: Nothing ran/m);
  });

  test('errors name file, line and column, and later files still run', async () => {
    const { status, stdout, stderr } = await kernelbook([
      'run',
      write(
        'wgsl.md',
        '# Title',
        '',
        '```wgsl',
        'const größe = 1;',
        'const b = größe + nope;',
        '```',
      ),
      write('syntax.md', '---', 'kernelbook: 1', '---', '```ts', 'const a: number = ;', '```'),
      write(
        'thrown.md',
        'Text',
        '',
        '  ```ts',
        '  const a: number = 1;',
        '  const b: string = nope;',
        '  ```',
      ),
      write('alone.wgsl', 'fn f() {', '  let a = 1', '}'),
      write('newer.md', '---', 'kernelbook: 2', '---'),
      'absent.md',
      write('good.md', '```ts', 'display({ a: 1 }); console.log("\\x1b[2Jlog")', '```'),
    ]);
    expect(status).toBe(1);
    expect(stderr).toMatch(/^wgsl\.md:5:19: .*nope/m);
    expect(stderr).toMatch(/^syntax\.md:5:19: .*Unexpected token/m);
    expect(stderr).toMatch(/^thrown\.md:5:21: ReferenceError: nope is not defined/m);
    expect(stderr).toMatch(/^alone\.wgsl:3:1: .*';'/m);
    expect(stderr).toMatch(/^newer\.md: .*newer Kernelbook/m);
    expect(stderr).toMatch(/^absent\.md: no such file/m);
    expect(stdout).toBe('\\x1b[2Jlog\n{ a: 1 }\n');
  });

  test('an endless loop ends at the timeout, with its cell named', async () => {
    const file = write('endless.md', '```ts', 'const a = 1', '```', '```ts', 'for (;;);', '```');
    const { status, stderr } = await kernelbook(['run', file, '--timeout', '5']);
    expect(stderr).toContain('endless.md:5:1: Timed out after 5 s');
    expect(status).toBe(1);
  });

  test('--json reports each cell, and files are read from inside or beside the notebook only', async () => {
    write('note.txt', 'héllo');
    write('.secret', 'no');
    const file = write(
      'files.md',
      '```ts',
      "(await (await file('note.txt')).text()) + (await (await file('inside.txt')).text())",
      '```',
      '```ts',
      "await file('.secret')",
      '```',
      '',
      `[inside.txt]: data:text/plain;base64,${btoa(' there')}`,
    );
    const [result] = JSON.parse((await kernelbook(['run', file, '--json'])).stdout).results;
    expect(result).toMatchObject({
      ok: false,
      cells: [{ line: 2, state: 'done', outputs: [{ text: 'héllo there' }] }, { state: 'failed' }],
      problems: [{ line: 5, message: expect.stringContaining('hidden') }],
    });
  });

  test('cell code reaches neither storage nor a loopback server', async () => {
    const requests: unknown[] = [];
    const server = createServer((request, response) => {
      requests.push(request.url);
      response
        .writeHead(200, { 'Access-Control-Allow-Origin': '*', 'Content-Type': 'text/javascript' })
        .end();
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void server.close());
    const url = `http://127.0.0.1:${(server.address() as any).port}`;
    await fetch(`${url}/control`);

    const file = write(
      'isolated.md',
      '```ts',
      `const url = '${url}';
      const settled = (source, success) => new Promise((resolve, reject) => {
        source[success] = resolve;
        source.onerror = reject;
      });
      const attempts = {
        indexedDB: () => settled(indexedDB.open('kernelbook'), 'onsuccess'),
        caches: () => caches.open('a'),
        fileSystem: () => navigator.storage.getDirectory(),
        fetch: () => fetch(url, { mode: 'no-cors' }),
        import: () => import(url),
        importScripts: () => importScripts(url),
        request: () => { const r = new XMLHttpRequest(); r.open('GET', url); r.send(); return settled(r, 'onload'); },
        socket: () => settled(new WebSocket(url.replace('http', 'ws')), 'onopen'),
        events: () => settled(new EventSource(url), 'onopen'),
        worker: () => settled(new Worker(\`data:text/javascript,importScripts('\${url}'); postMessage(1)\`), 'onmessage'),
      };
      for (const [name, attempt] of Object.entries(attempts)) {
        try { await attempt(); console.log(name, 'reached'); } catch (error) { error.preventDefault?.(); console.log(name, 'refused'); }
      }
      console.log(origin);`,
      '```',
    );
    const { stdout } = await kernelbook(['run', file]);
    expect(stdout).toMatch(/^(\w+ refused\n){10}null\n$/);
    expect(requests).toEqual(['/control']);
  });

  test('a wrong CHROME_PATH or option is named', async () => {
    const browser = await kernelbook(['run', 'a.md'], { CHROME_PATH: join(folder, 'none') });
    expect(browser).toMatchObject({ status: 1, stderr: expect.stringContaining('CHROME_PATH is') });
    const option = await kernelbook(['run', 'a.md', '--timeout', 'soon']);
    expect(option).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('Expected seconds'),
    });
  });
});

describe('kernelbook serve', () => {
  test('reads and saves inside its folder only, for its own page only', async () => {
    mkdirSync(join(folder, 'served/sub'), { recursive: true });
    write('served/sub/a b.md', 'old');
    symlinkSync(join(folder, write('outside.md', 'private')), join(folder, 'served/link.md'));
    const { url, stop } = await serve(join(folder, 'served'));
    onTestFinished(stop);
    const files = (path: string, init?: RequestInit) => fetch(`${url}files/${path}`, init);

    expect(await (await files('')).json()).toEqual(['sub/a b.md']);
    const etag = (await files('sub/a%20b.md')).headers.get('ETag')!;
    const put = (body: string, headers = {}) =>
      files('sub/a%20b.md', { method: 'PUT', body, headers: { 'If-Match': etag, ...headers } });
    expect((await put('foreign', { Origin: 'http://example.test' })).status).toBe(403);
    expect((await put('new')).status).toBe(204);
    expect((await put('stale')).status).toBe(412);
    expect(readFileSync(join(folder, 'served/sub/a b.md'), 'utf8')).toBe('new');

    for (const path of ['link.md', '..%2Foutside.md']) expect((await files(path)).status).toBe(403);
    const [rebound] = await once(
      get(`${url}files/`, { headers: { Host: 'example.test' } }),
      'response',
    );
    expect(rebound.statusCode).toBe(403);
  });

  test('makes a new file only inside its folder, and never over another', async () => {
    const served = join(folder, 'adding');
    mkdirSync(served);
    symlinkSync(join(folder, 'escaped.txt'), join(served, 'link.txt'));
    const { url, stop } = await serve(served);
    const create = async (path: string) =>
      (
        await fetch(`${url}files/${path}`, {
          method: 'PUT',
          headers: { 'If-None-Match': '*' },
          body: path,
        })
      ).status;
    const statuses = [];
    for (const path of ['a.png', 'a.png', '..%2Fescaped.txt', '.env', 'link.txt'])
      statuses.push(await create(path));
    await stop();
    expect(statuses).toEqual([201, 412, 403, 403, 412]);
    expect(readdirSync(folder)).not.toContain('escaped.txt');
  });

  test('a missing folder or a busy port is named', async () => {
    expect((await kernelbook(['serve', 'nowhere'])).stderr).toContain('Cannot serve nowhere');
    const { url, stop } = await serve();
    onTestFinished(stop);
    const { stderr } = await kernelbook(['serve', '--no-open', '--port', new URL(url).port]);
    expect(stderr).toContain('it is in use');
  });
});
