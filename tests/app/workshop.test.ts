import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Locator, Page } from 'playwright';
import { preview } from 'vite';
import { expect, onTestFinished, test } from 'vitest';
import { ROOT, runCommand } from '../support/app.ts';
import { cellAt, cellsOf, enter, fence, retype, saved, textOf, upload, useApp } from './page.ts';

const app = useApp({ pictures: false, types: false });

const kernelbook = (...args: string[]) => runCommand(tmpdir(), args);

const factor = (value: number) => `const FACTOR = ${value};`;
const kernel = (value: number) => `${factor(value)}
@group(0) @binding(0) var<storage, read_write> data: array<f32>;
@compute @workgroup_size(4)
fn triple(@builtin(global_invocation_id) id: vec3u) { data[id.x] *= FACTOR; }`;
const CHECK = `// Hint: Look at \`FACTOR\`.
// Hint: It is one more than two.
const data = gpu.buffer(new Float32Array([1, 2, 3, 4]));
await triple({ data }, { threads: 4 });
await expectClose(data, [3, 6, 9, 12]);`;
const lesson = (text: string) =>
  [
    `# Tripling\n\n${text}`,
    fence('wgsl exercise=triple', kernel(1)),
    fence('ts check=triple', CHECK),
    fence('wgsl solution=triple', kernel(3)),
  ].join('\n\n');

const button = (page: Page, name: string) => page.getByRole('button', { name }).first();
const verdict = (page: Page) => textOf(page.locator('kb-exercise .verdict'));

async function answer(cell: Locator, value: number): Promise<void> {
  await retype(cell, factor(value));
  await cell.page().keyboard.press('ControlOrMeta+Enter');
}

test('a learner goes from a built site to a hand-in that is marked', async () => {
  const root = mkdtempSync(join(tmpdir(), 'kernelbook-workshop-'));
  onTestFinished(() => rmSync(root, { recursive: true }));
  const [course, site] = [join(root, 'course'), join(root, 'site')];
  const first = join(course, '1-tripling.md');
  mkdirSync(course);
  writeFileSync(join(course, 'README.md'), '# Small course\n\nTwo lessons.\n');
  writeFileSync(join(course, 'two.txt'), 'from beside');
  writeFileSync(
    join(course, '2-files.md'),
    `# Files\n\n![A cat](chelsea.png)\n\n${fence('ts', "console.log(await (await file(['two', 'txt'].join('.'))).text());")}\n`,
  );
  const publish = (text: string, change = (whole: string) => whole) => {
    writeFileSync(first, change(`${lesson(text)}\n\n${fence('ts', '// A figure.')}\n`));
    return kernelbook('build', course, '--out', site);
  };
  await publish('First edition.');
  const server = await preview({
    configFile: false,
    root,
    base: '/class/',
    build: { outDir: site },
    preview: { host: '127.0.0.1', port: 0 },
  });
  onTestFinished(() => server.close());

  const page = await app.visit('#new');
  await page.goto(server.resolvedUrls!.local[0]!);
  await textOf(page.locator('.total')).toBe('Lessons 0 of 1 passed');
  await page.getByRole('link', { name: 'Tripling' }).click();
  await verdict(page).toBe('Not yet');

  await answer(cellAt(page, 1), 2);
  await cellAt(page, 2).locator('kb-access-map .phases').waitFor();
  await textOf(cellAt(page, 2).locator('.differences:not([data-old])')).toMatch(/12 8|8 12/);
  expect(await page.getByRole('alert').filter({ hasText: /\S/ }).count()).toBe(0);
  await button(page, 'Hint').click();
  await textOf(page.locator('.hints')).toBe('Look at FACTOR.');
  expect(await page.locator('main').innerText()).not.toMatch(/one more than|FACTOR = 3/);
  await answer(cellAt(page, 1), 3);
  await verdict(page).toBe('Passed');

  await publish('Second edition.');
  await page.reload();
  await verdict(page).toBe('Passed');
  await textOf(cellAt(page, 0)).toContain('Second edition.');
  await textOf(page.locator('.hints')).toBe('Look at FACTOR.');
  expect(page.url()).toMatch(/\/class\/#lesson=1-tripling\.md$/);

  // A changed answer has not passed, here or on the course's page.
  const tally = () => textOf(page.locator('.lesson-bar.top .tally'));
  const total = async (text: string) => {
    await page.getByRole('link', { name: 'All lessons' }).first().click();
    await textOf(page.locator('.total')).toBe(`Lessons ${text} passed`);
  };
  await retype(cellAt(page, 1), 'const FACTOR = 1 + 2;');
  await tally().toBe('0 of 1 passed');
  await button(page, 'Hand in').click();
  await textOf(page.getByLabel('Unfinished exercises')).toBe('triple changed, and not run since');
  await page.getByLabel('Unfinished exercises').getByRole('button').click();
  await total('0 of 1');
  await page.getByRole('link', { name: 'Tripling' }).click();
  await tally().toBe('1 of 1 passed');

  // A copy is told of a new edition, whose check has yet to be passed.
  await retype(cellAt(page, 4), '// my figure');
  await page.waitForURL(/#notebook=/);
  const copy = page.url();
  await page.reload();
  await verdict(page).toBe('Passed');
  expect(await page.getByText('new edition').count()).toBe(0);
  await publish('Third edition.', (text) => text.replace('[3, 6, 9, 12]', '[3, 6, 9, 3 * 4]'));
  await total('0 of 1');
  await page.getByText('A check has changed').waitFor();
  await page.goto(copy);
  await page.getByRole('link', { name: 'Open the new edition' }).click();
  await textOf(cellAt(page, 0)).toContain('Third edition.');
  expect((await cellsOf(page))[1]).toContain('FACTOR = 1 + 2');
  await verdict(page).toBe('Passed');

  await button(page, 'Hand in').click();
  await page.getByLabel('Your name').fill('Ada L');
  const { name, bytes } = await saved(page, button(page, 'Download the file'));
  expect(name).toBe('ada-l-tripling.md');
  expect(String(bytes)).toMatch(/^Handed in by Ada L\n\nLesson: 1-tripling.md\n/);
  expect(String(bytes)).not.toContain('solution=');
  writeFileSync(join(root, name), bytes);
  const grading = kernelbook('grade', first, join(root, name));

  await page.keyboard.press('Escape');
  const asked: string[] = [];
  page.on('request', (request) => asked.push(request.url()));
  await page.getByRole('link', { name: 'Next' }).first().click();
  await textOf(page.locator('.log')).toBe('from beside');
  await page.locator('kb-prose img[src^="blob:"]').waitFor();
  expect(asked.filter((url) => url.endsWith('/course/chelsea.png'))).toEqual([]);
  // An edit outside an exercise makes a copy, which keeps its place in the course.
  await retype(cellAt(page, 1), '// mine');
  await page.waitForURL(/#notebook=/);
  await page.reload();
  await expect.poll(() => cellsOf(page)).toContain('ts:// mine');
  await page.getByRole('link', { name: 'All lessons' }).first().click();
  await textOf(page.locator('.total')).toBe('Lessons 1 of 1 passed');
  expect((await grading).stdout).toMatch(/ada-l-tripling\.md"?,triple,true,/);
});

test('the solution shows as a diff, and Reset knows the starter after a reload', async () => {
  const page = await app.visit('#new');
  await upload(page, lesson('Text.'));
  await button(page, 'Show solution').click();
  await textOf(page.locator('.line-diff del')).toBe(`-${factor(1)}`);
  await textOf(page.locator('.line-diff ins')).toBe(`+${factor(3)}`);
  await button(page, 'Use it').click();
  await verdict(page).toBe('Passed');

  await page.reload();
  await verdict(page).toBe('Passed');
  await button(page, 'Reset').click();
  await verdict(page).toBe('Not yet');
  expect((await cellsOf(page))[1]).toBe(`wgsl:${kernel(1)}`);
  await button(page, 'Undo').click();
  expect((await cellsOf(page))[1]).toBe(`wgsl:${kernel(3)}`);
});

test('a working cell becomes an exercise, in one step', async () => {
  const page = await app.visit('#new');
  await upload(page, fence('wgsl', kernel(3)), fence('ts', CHECK));
  const words = () =>
    expect.poll(() =>
      page.locator('kb-cell').evaluateAll((all) => all.map(({ cell }: any) => cell.words.join())),
    );
  await cellAt(page, 0).focus();
  await button(page, 'Cell options').click();
  await button(page, 'Make an exercise').click();
  await words().toEqual(['exercise=triple', 'check=triple', 'solution=triple']);
  await verdict(page).toBe('Passed');

  expect(await cellAt(page, 2).innerText()).not.toContain('FACTOR');
  await button(page, 'Solution to').click();
  await textOf(cellAt(page, 2)).toContain('FACTOR');
  await button(page, 'Undo').click();
  await words().toEqual(['', '']);

  await cellAt(page, 1).focus();
  await cellAt(page, 1).getByRole('button', { name: 'Cell options' }).click();
  await button(page, 'Make an exercise').click();
  await words().toEqual(['', 'exercise=exercise', 'check=exercise', 'solution=exercise']);
  await textOf(cellAt(page, 2)).toContain('This check is still to be written.');
  await verdict(page).toBe('Not yet');
});

test('an author is led to a starter that the check rejects, which Reset gives back', async () => {
  const page = await app.visit('#new');
  const shows =
    'const data = gpu.buffer(new Float32Array(4));\nmain({ data }, { threads: 4 });\ndisplay(data);';
  await upload(
    page,
    '# Times three',
    fence('wgsl', kernel(3).replace('triple', 'main')),
    fence('ts', shows),
  );
  const words = () =>
    expect.poll(() =>
      page.locator('kb-cell').evaluateAll((all) => all.map(({ cell }: any) => cell.words.join())),
    );
  const roles = (id: string) => ['', `exercise=${id}`, `check=${id}`, `solution=${id}`, ''];
  const fromMenu = async (item: string) => {
    await cellAt(page, 1).focus();
    await cellAt(page, 1).getByRole('button', { name: 'Cell options' }).click();
    await button(page, item).click();
  };
  await fromMenu('Make an exercise');
  await words().toEqual(roles('times-three-main'));
  const advice = () => textOf(page.locator('kb-exercise .advice'));
  await advice().toContain('cut this cell down');
  const writeCheck = async (expected: string) => {
    await enter(cellAt(page, 2));
    await page.keyboard.press('ControlOrMeta+A');
    await page.keyboard.insertText(
      `const one = gpu.buffer('f32', [${expected}]); main({ data: one }, { threads: 1 }); await expectClose(one, [3 * ${expected}]);`,
    );
    await page.keyboard.press('ControlOrMeta+Enter');
  };
  await writeCheck('0');
  await answer(cellAt(page, 1), 1);
  await advice().toContain('The check passes the starter');
  await writeCheck('1');
  await verdict(page).toBe('Not yet');

  await fromMenu('Change the exercise’s ID');
  await page.locator('kb-exercise input:focus').waitFor();
  await page.keyboard.type('two words\n');
  await words().toEqual(roles('times-three-main'));
  await page.getByLabel('Exercise ID').fill('thrice');
  await page.keyboard.press('Enter');
  await words().toEqual(roles('thrice'));

  await answer(cellAt(page, 1), 3);
  await advice().toContain('Reset it to the starter');
  await page.reload();
  await button(page, 'Reset').click();
  await verdict(page).toBe('Not yet');
  expect((await cellsOf(page))[1]).toContain(factor(1));
  await answer(cellAt(page, 1), 0);
  await button(page, 'Keep as starter').click();
  await expect.poll(() => button(page, 'Reset').isDisabled()).toBe(true);
});

test('a check of the course speaks of the learner’s code', async () => {
  const page = await app.visit('#lesson=04-workgroup-memory.md');
  const problem = page.locator('kb-cell[data-role=check] .problem');
  await textOf(problem.nth(1)).toMatch(/^Not yet The numbers are right/);
  const cell = page.locator('kb-cell[data-role=exercise]').first();
  await enter(cell);
  await page.keyboard.press('ControlOrMeta+A');
  await page.keyboard.insertText('@compute @workgroup_size(8) fn mine() {}');
  await page.keyboard.press('ControlOrMeta+Enter');
  await textOf(problem.first()).toMatch(/^Not yet Your code no longer has “reverseBlocks”/);
});

test('a hosted lesson takes up stored answers, and two tabs on it keep in step', async () => {
  const url = 'https://teacher.example/lesson.md';
  const page = await app.visit('#new');
  const headers = { 'Access-Control-Allow-Origin': '*' };
  await page.context().route(url, (route) => route.fulfill({ body: lesson('Text.'), headers }));
  const stored = readFileSync(`${ROOT}tests/fixtures/format-1/exercise-notes.json`, 'utf8');
  await page.evaluate((json) => {
    for (const [key, notes] of Object.entries(JSON.parse(json)))
      localStorage.setItem(key, JSON.stringify(notes));
  }, stored);
  const other = await page.context().newPage();
  for (const tab of [page, other]) {
    await tab.goto(`${app.url()}#src=${url}`);
    await expect.poll(() => cellsOf(tab)).toContain(`wgsl:${kernel(2)}`);
    await textOf(tab.locator('.hints')).toBe('Look at FACTOR.');
    await verdict(tab).toBe('Not yet');
  }
  await answer(cellAt(other, 1), 3);
  await verdict(other).toBe('Passed');
  await expect.poll(async () => (await cellsOf(page))[1]).toBe(`wgsl:${kernel(3)}`);
  await page.reload();
  await verdict(page).toBe('Passed');
  expect(page.url()).toContain('#src=');
});
