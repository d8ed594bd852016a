import type { Browser, Page } from 'playwright-core';
import type { Candidate, Comparisons, NodeContext } from '../harness/suite.ts';
import { typingIn } from '../harness/typing.ts';

const KEYS = 30;
/** Long enough for what follows a run or a pause in typing. */
const SETTLE_MS = 1000;
const FEW_RUNS = { warmUps: 0, repetitions: 3 };

/** Functions of three lines, with names of their own. */
const FUNCTIONS = {
  wgsl: (n: number) => `fn step${n}(x: f32) -> f32 {\n  return x * ${n}.0 + 1.0;\n}`,
  ts: (n: number) => `function step${n}(x: number): number {\n  return x * ${n} + 1;\n}`,
};

async function openCells(
  browser: Browser,
  appUrl: string,
  language: string,
  ...sources: string[]
): Promise<Page> {
  const page = await browser.newPage({ viewport: { width: 1280, height: 900 } });
  page.setDefaultTimeout(120_000);
  const choosing = page.waitForEvent('filechooser');
  await page.goto(`${appUrl}#new`);
  await page.locator('kb-cell').first().waitFor();
  await page.keyboard.press('Control+o');
  const cells = sources.map((source) => `\`\`\`${language}\n${source}\n\`\`\`\n`);
  const buffer = Buffer.from(cells.join('\n'));
  await (await choosing).setFiles({ name: 'large.md', mimeType: 'text/markdown', buffer });
  await page.waitForURL(/#notebook=/);
  await page.locator('kb-cell[data-state=done] .monaco-editor').first().waitFor();
  return page;
}

/** The processor time of each task of the page's own thread during `work`, in milliseconds. */
async function tasksDuring(page: Page, work: () => Promise<unknown>): Promise<number[]> {
  const browser = page.context().browser()!;
  await browser.startTracing(page, { categories: ['toplevel', 'blink.user_timing'] });
  await page.evaluate(() => void performance.mark('measured'));
  await work();
  const { traceEvents } = JSON.parse(String(await browser.stopTracing())) as {
    traceEvents: { name: string; pid: number; tid: number; tdur?: number }[];
  };
  const own = traceEvents.find(({ name }) => name === 'measured')!;
  return traceEvents
    .filter(({ pid, tid }) => pid === own.pid && tid === own.tid)
    .filter(({ name }) => name === 'ThreadControllerImpl::RunTask')
    .map(({ tdur = 0 }) => tdur / 1000);
}

/** Types at the end of the cell. The time for a key takes in events, saving, layout and painting. */
function typing(page: Page): Candidate {
  return typingIn(page.locator('kb-cell'), {
    keys: KEYS,
    settleMs: SETTLE_MS,
    measure: async (type) => (await tasksDuring(page, type)).reduce((sum, task) => sum + task),
  });
}

/** Runs a cell that shows pictures. The time is that of the longest task, during which the page is deaf. */
async function showing(browser: Browser, appUrl: string, count: number): Promise<Candidate> {
  const source = `const picture = gpu.texture({ size: [16, 16], format: 'rgba8unorm' });
for (let n = 0; show && n < ${count}; n++) display(picture, { label: 'Picture ' + n });`;
  const page = await openCells(
    browser,
    appUrl,
    'ts',
    'const { show } = controls({ show: false });',
    source,
  );
  const pictures = page.locator('kb-outputs > :is(kb-texture-view, .placeholder)');
  const show = page.getByRole('switch', { name: 'show' });
  let time = 0;
  return {
    async prepare() {
      await show.uncheck();
      await pictures.first().waitFor({ state: 'detached' });
      await page.waitForTimeout(SETTLE_MS);
    },
    async run() {
      await show.focus();
      const tasks = await tasksDuring(page, async () => {
        await page.keyboard.press('Space');
        await page.waitForFunction(
          (all) => document.querySelectorAll('kb-outputs')[1]!.childElementCount === all,
          count,
          { polling: 200 },
        );
        await page.waitForTimeout(SETTLE_MS);
      });
      time = tasks.reduce((longest, task) => Math.max(longest, task));
    },
    elapsed: () => time,
    result: async () => [(await pictures.count()) / count],
  };
}

export default async function* ({ browser, appUrl }: NodeContext): Comparisons {
  const closePages = (): Promise<unknown> =>
    Promise.all(browser.contexts().map((context) => context.close()));
  for (const [language, name] of [
    ['wgsl', 'WGSL'],
    ['ts', 'TypeScript'],
  ] as const) {
    const open = (lines: number): Promise<Page> => {
      const functions = Array.from({ length: lines / 3 }, (_, n) => FUNCTIONS[language](n));
      return openCells(browser, appUrl, language, functions.join('\n'));
    };
    yield {
      work: `Type a key in a ${name} cell of 3,000 lines`,
      ours: typing(await open(3000)),
      peers: [{ name: '300 lines', target: 1.5, ...typing(await open(300)) }],
      ...FEW_RUNS,
    };
    await closePages();
  }
  yield {
    work: 'Longest block of the page by 1,000 pictures',
    ours: await showing(browser, appUrl, 1000),
    peers: [{ name: '100 pictures', target: 1.5, ...(await showing(browser, appUrl, 100)) }],
    ...FEW_RUNS,
  };
}
