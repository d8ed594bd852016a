import { chromium, type Browser, type Page } from 'playwright-core';
import type { Cell } from '../../notebook/model.ts';
import type {
  CellReport,
  HeadlessHost,
  HeadlessOptions,
  HeadlessPage,
} from '../../notebook/report.ts';
import { findChrome, HARDWARE_FLAGS, SOFTWARE_FLAGS } from '../browser.ts';
import { causeOf } from '../errors.ts';
import { startServer, type AppServer } from '../serve/server.ts';
import type { Progress } from '../terminal.ts';

interface Adapter {
  name: string;
  software: boolean;
}

/** A browser without a window, which runs notebooks in the app's own sandbox. */
export class HeadlessBrowser {
  /** Serves the notebook that is running. */
  private host?: HeadlessHost;
  private page?: Promise<Page>;

  private constructor(
    private readonly browser: Browser,
    private readonly server: AppServer,
    readonly adapter: Adapter,
  ) {}

  /** Launches with a progress line, and names the adapter on standard error. */
  static async start(progress: Progress): Promise<HeadlessBrowser> {
    const browser = await progress.during('Starting the browser', HeadlessBrowser.launch());
    const { name, software } = browser.adapter;
    console.error(`Adapter: ${name} (${software ? 'software' : 'hardware'})`);
    return browser;
  }

  /** Uses a real GPU where there is one, else the software adapter. */
  static async launch(): Promise<HeadlessBrowser> {
    const executable = findChrome();
    if (!executable) {
      throw new Error(
        'Running a notebook needs Chrome or Chromium. Install one, or set CHROME_PATH to it.',
      );
    }
    const server = await startServer(0);
    const skipsHardware = process.env.KERNELBOOK_ADAPTER === 'software';
    for (const flags of skipsHardware ? [SOFTWARE_FLAGS] : [HARDWARE_FLAGS, SOFTWARE_FLAGS]) {
      const browser = await launchChrome(executable, flags);
      const page = await openPage(browser, server);
      const adapter = await page.evaluate(() => (globalThis as unknown as HeadlessPage).adapter());
      if (adapter && (!adapter.software || flags === SOFTWARE_FLAGS)) {
        const made = new HeadlessBrowser(browser, server, adapter);
        // Were this still under way when a command closes the browser, nobody would catch its error.
        made.page = Promise.resolve(await made.connect(page));
        return made;
      }
      await browser.close();
    }
    throw new Error(`${executable} offers no WebGPU. Set CHROME_PATH to a newer Chrome.`);
  }

  /** Each notebook gets a fresh sandbox and device. The page around them is kept, unless it fails. */
  async run(
    cells: readonly Cell[],
    options: HeadlessOptions,
    host: HeadlessHost,
  ): Promise<CellReport[]> {
    this.page ??= openPage(this.browser, this.server).then((page) => this.connect(page));
    const page = await this.page;
    this.host = host;
    try {
      return await page.evaluate(
        ([cells, options]) => (globalThis as unknown as HeadlessPage).runNotebook(cells, options),
        [cells, options] as const,
      );
    } catch (error) {
      this.page = undefined;
      await page.close();
      throw error;
    }
  }

  private async connect(page: Page): Promise<Page> {
    for (const name of ['readAttachment', 'printLogs', 'cellStarted'] as const)
      await page.exposeFunction(name, (given: never) => this.host![name](given));
    return page;
  }

  async close(): Promise<void> {
    await this.browser.close();
    this.server.close();
  }
}

async function launchChrome(executablePath: string, args: string[]): Promise<Browser> {
  // Chromium's process sandbox cannot start as root, nor in many containers.
  if (process.getuid?.() !== 0) {
    try {
      return await chromium.launch({ executablePath, args, chromiumSandbox: true });
    } catch {
      console.error('The browser did not start with its process sandbox; trying without it.');
    }
  }
  return chromium.launch({ executablePath, args }).catch((error: unknown) => {
    throw new Error(`${executablePath} did not start: ${causeOf(error).split('\n')[0]}`);
  });
}

async function openPage(browser: Browser, server: AppServer): Promise<Page> {
  const page = await browser.newPage();
  await page.goto(`${server.url}headless.html`);
  return page;
}
