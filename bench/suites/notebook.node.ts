import { gzipSync } from 'node:zlib';
import type { Browser, Page, Route } from 'playwright-core';
import type { Candidate, Comparisons, NodeContext } from '../harness/suite.ts';
import { typingIn } from '../harness/typing.ts';

const KEYS = 40;
/** How long a page is given to act on a file before it is taken to need another. */
const SETTLE_MS = 600;

/** Sections of three cells: prose with maths, a kernel, and a call that shows nothing. */
function notebookOf(cells: number): string {
  const section = (n: number): string => `## Section ${n}

Each element $x_i$ of the buffer is multiplied by the factor $k = ${n}$, in place, and no invocation
reads what another writes. The sum grows by the same factor:

$$\\sum_{i=0}^{n-1} k x_i = k \\sum_{i=0}^{n-1} x_i$$

\`\`\`wgsl
@group(0) @binding(0) var<storage, read_write> data: array<f32>;

@compute @workgroup_size(64)
fn scale${n}(@builtin(global_invocation_id) id: vec3u) {
  data[id.x] *= ${n}.0;
}
\`\`\`

\`\`\`ts
const data = gpu.buffer('f32', 64);
scale${n}({ data }, { threads: 64 });
\`\`\`
`;
  return Array.from({ length: cells / 3 }, (_, n) => section(n)).join('\n');
}

/** A page that has the notebook saved in its browser, open and run. */
async function openSaved(browser: Browser, appUrl: string, cells: number): Promise<Page> {
  const page = await browser.newPage({ viewport: { width: 1280, height: 900 } });
  page.setDefaultTimeout(120_000);
  // Listening takes a moment to start, and a key could come first.
  const choosing = page.waitForEvent('filechooser');
  await page.goto(`${appUrl}#new`);
  await page.locator('kb-cell').first().waitFor();
  await page.keyboard.press('Control+o');
  const buffer = Buffer.from(notebookOf(cells));
  await (await choosing).setFiles({ name: 'long.md', mimeType: 'text/markdown', buffer });
  await whenRun(page, cells);
  return page;
}

/** These give the page's clock, which starts with its navigation. */
async function whenShown(page: Page, cells: number): Promise<number> {
  await page.waitForFunction(
    (count) => document.querySelectorAll('kb-cell[role]').length === count,
    cells,
  );
  return page.evaluate(
    () =>
      new Promise<number>((done) =>
        requestAnimationFrame(() => setTimeout(() => done(performance.now()))),
      ),
  );
}

async function whenRun(page: Page, cells: number): Promise<number> {
  await page.waitForFunction(
    (count) =>
      document.querySelectorAll('kb-cell[data-state=done]').length === count &&
      !document.querySelector('kb-header .progress'),
    (cells * 2) / 3,
    { polling: 50 },
  );
  return page.evaluate(() => performance.now());
}

function opening(page: Page, cells: number, until: typeof whenShown): Candidate {
  let time = 0;
  return {
    async run() {
      await page.reload({ waitUntil: 'commit' });
      time = await until(page, cells);
      // A notebook that is left in the middle of its run opens paused.
      await whenRun(page, cells);
    },
    elapsed: () => time,
    result: async () => [(await page.locator('kb-cell').count()) / cells],
  };
}

/** The page's own processor time for a key: events, saving, layout and painting. */
async function typing(page: Page, cells: number): Promise<Candidate> {
  const devtools = await page.context().newCDPSession(page);
  await devtools.send('Performance.enable', { timeDomain: 'threadTicks' });
  const busy = async (): Promise<number> => {
    const { metrics } = await devtools.send('Performance.getMetrics');
    return metrics.find(({ name }) => name === 'TaskDuration')!.value * 1000;
  };
  return typingIn(page.locator('kb-cell').nth(cells / 2 + 1), {
    keys: KEYS,
    settleMs: SETTLE_MS,
    async measure(type) {
      const start = await busy();
      await type();
      return (await busy()) - start;
    },
  });
}

/** Loads the page, letting its scripts through one at a time until text and code show. */
async function loadSlowly(page: Page): Promise<{ kilobytes: number; shift: number }> {
  const held: Route[] = [];
  await page.route('**/*.js', (route) => void held.push(route));
  await page.reload({ waitUntil: 'commit' });
  let bytes = 0;
  const isReadable = async (): Promise<boolean> =>
    (await page.locator('kb-prose').first().isVisible()) &&
    page.locator('kb-code-editor pre').last().isVisible();
  for (;;) {
    await page.waitForTimeout(SETTLE_MS);
    if (await isReadable()) break;
    const route = held.shift();
    if (!route) throw new Error('The notebook did not show.');
    const response = await route.fetch();
    bytes += gzipSync(await response.body()).length;
    await route.fulfill({ response });
  }
  await page.route('**/*.js', (route) => route.continue());
  await Promise.all(held.map((route) => route.continue()));
  await page.locator('.monaco-editor').first().waitFor();
  await page.locator('.katex').first().waitFor();
  await whenRun(page, await page.locator('kb-cell').count());
  const shift = await page.evaluate(() => {
    const observer = new PerformanceObserver(() => {});
    observer.observe({ type: 'layout-shift', buffered: true });
    const shifts = observer.takeRecords() as (PerformanceEntry & { value: number })[];
    return shifts.reduce((sum, { value }) => sum + value, 0);
  });
  await page.unrouteAll({ behavior: 'ignoreErrors' });
  return { kilobytes: bytes / 1000, shift };
}

export default async function* ({ browser, appUrl }: NodeContext): Comparisons {
  const short = await openSaved(browser, appUrl, 30);
  let loading: ReturnType<typeof loadSlowly> | undefined;
  const figure = (name: 'kilobytes' | 'shift'): Candidate => {
    let value = 0;
    return {
      run: async () => (value = (await (loading ??= loadSlowly(short)))[name]),
      elapsed: () => value,
      result: () => [value],
    };
  };
  const once = { warmUps: 0, repetitions: 1 };
  yield {
    work: 'Gzipped JavaScript before a notebook is readable',
    ours: figure('kilobytes'),
    budget: 150,
    unit: 'KB',
    ...once,
  };
  yield {
    work: 'Layout shift as fonts, Monaco and KaTeX arrive',
    ours: figure('shift'),
    budget: 0.01,
    unit: 'CLS',
    ...once,
  };

  const long = await openSaved(browser, appUrl, 300);
  for (const [work, until] of [
    ['Open 300 cells, until shown', whenShown],
    ['Open 300 cells, until all have run', whenRun],
  ] as const) {
    const peer = { name: '30 cells', target: 10, ...opening(short, 30, until) };
    yield { work, ours: opening(long, 300, until), peers: [peer], warmUps: 0, repetitions: 3 };
  }
  const peer = { name: '30 cells', target: 1.5, ...(await typing(short, 30)) };
  yield {
    work: 'Type a key in 300 cells',
    ours: await typing(long, 300),
    peers: [peer],
    warmUps: 0,
    repetitions: 3,
  };
}
