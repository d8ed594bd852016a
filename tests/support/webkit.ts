// Drives WebKitGTK, the engine of Safari, by the few WebDriver commands that the tests need.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { isExecutable, pathsOf } from '../../src/cli/browser.ts';

export const DEBIAN_PACKAGES = 'webkit2gtk-driver xvfb xauth';
export const HOW_TO_INSTALL_WEBKIT = `Install WebKitGTK's driver and Xvfb (on Debian: sudo apt-get install ${DEBIAN_PACKAGES}).`;

const START_MS = 120_000;
const ELEMENT = 'element-6066-11e4-a52e-4f735466cecf';
const KEYS: Record<string, string> = {
  Enter: '\uE007',
  Shift: '\uE008',
  Control: '\uE009',
  Escape: '\uE00C',
  End: '\uE010',
};

export interface WebKit {
  driver: string;
  xvfbRun: string;
}

export function findWebKit(): WebKit | undefined {
  const [driver, xvfbRun] = ['WebKitWebDriver', 'xvfb-run'].map((name) =>
    pathsOf([name]).find(isExecutable),
  );
  return driver && xvfbRun ? { driver, xvfbRun } : undefined;
}

/** One window, with storage of its own. */
export class WebKitPage {
  constructor(
    readonly session: string,
    readonly close: () => Promise<void>,
  ) {}

  async goto(url: string): Promise<void> {
    await this.#send('/url', { url });
  }

  async reload(): Promise<void> {
    await this.#send('/refresh', {});
  }

  /** Runs the body of a function in the page, and waits for what it returns. */
  evaluate<T>(script: string, ...args: unknown[]): Promise<T> {
    return this.#send('/execute/sync', { script, args });
  }

  async click(selector: string): Promise<void> {
    const found = await this.#send<Record<string, string>>('/element', {
      using: 'css selector',
      value: selector,
    });
    await this.#send(`/element/${found[ELEMENT]}/click`, {});
  }

  async clickAt(x: number, y: number): Promise<void> {
    const actions = [
      { type: 'pointerMove', x, y },
      ...['pointerDown', 'pointerUp'].map((type) => ({ type, button: 0 })),
    ];
    await this.#send('/actions', { actions: [{ type: 'pointer', id: 'mouse', actions }] });
  }

  /** Presses each chord, such as `Shift+Enter`, in turn. */
  async press(...chords: string[]): Promise<void> {
    for (const chord of chords) {
      const keys = chord.split(/\+(?=.)/).map((key) => KEYS[key] ?? key);
      const actions = [
        ...keys.map((value) => ({ type: 'keyDown', value })),
        ...keys.toReversed().map((value) => ({ type: 'keyUp', value })),
      ];
      await this.#send('/actions', { actions: [{ type: 'key', id: 'keyboard', actions }] });
      // The driver keeps a modifier down until all keys are released.
      if (keys.length > 1) await request(`${this.session}/actions`, 'DELETE');
    }
  }

  async screenshot(): Promise<Buffer> {
    return Buffer.from(await request<string>(`${this.session}/screenshot`, 'GET'), 'base64');
  }

  #send<T>(path: string, body: object): Promise<T> {
    return request(this.session + path, 'POST', body);
  }
}

export async function launchWebKit({ driver, xvfbRun }: WebKit): Promise<WebKitPage> {
  const port = await freePort();
  const home = mkdtempSync(join(tmpdir(), 'kernelbook-webkit-'));
  const screen = '--server-args=-screen 0 1280x1000x24 -nolisten tcp';
  const child = spawn(
    xvfbRun,
    ['--auto-servernum', screen, driver, '--host=127.0.0.1', `--port=${port}`],
    {
      // A process group of its own, so that the screen, the driver and the browser end together.
      detached: true,
      stdio: 'ignore',
      env: {
        ...process.env,
        XDG_CACHE_HOME: home,
        XDG_DATA_HOME: home,
        XDG_DOWNLOAD_DIR: home,
        NO_AT_BRIDGE: '1',
      },
    },
  );
  const exited = once(child, 'exit');
  const end = (): void => void (child.exitCode ?? child.signalCode ?? process.kill(-child.pid!));
  process.once('exit', end);
  const close = async (): Promise<void> => {
    process.off('exit', end);
    end();
    await exited;
    rmSync(home, { recursive: true, force: true, maxRetries: 5 });
  };
  try {
    const root = `http://127.0.0.1:${port}`;
    const deadline = Date.now() + START_MS;
    while (!(await request(`${root}/status`, 'GET').catch(() => undefined))) {
      if (child.exitCode !== null || Date.now() > deadline)
        throw new Error('WebKitWebDriver did not start.');
      await sleep(100);
    }
    const capabilities = { alwaysMatch: { timeouts: { implicit: 60_000, script: 60_000 } } };
    const { sessionId } = await request<{ sessionId: string }>(`${root}/session`, 'POST', {
      capabilities,
    });
    return new WebKitPage(`${root}/session/${sessionId}`, close);
  } catch (error) {
    await close();
    throw error;
  }
}

async function request<T>(url: string, method: string, body?: object): Promise<T> {
  const response = await fetch(url, { method, body: body && JSON.stringify(body) });
  const { value } = (await response.json()) as { value: T & { error: string; message: string } };
  if (!response.ok) throw new Error(`WebKit: ${value.error}: ${value.message}`);
  return value;
}

async function freePort(): Promise<number> {
  const server = createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}
