import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { playwright } from '@vitest/browser-playwright';
import { defineConfig, type TestProjectInlineConfiguration } from 'vitest/config';
import type { BrowserProviderOption } from 'vitest/node';
import { sandboxWorker } from './build/sandbox-worker.ts';
import { findChrome, SOFTWARE_FLAGS } from './src/cli/browser.ts';
import {
  findFirefox,
  HOW_TO_INSTALL,
  launchFirefox,
  type Firefox,
} from './tests/support/firefox.ts';
import { pageProvider } from './tests/support/page-provider.ts';
import { findWebKit, HOW_TO_INSTALL_WEBKIT, launchWebKit } from './tests/support/webkit.ts';

const dataFolder = fileURLToPath(new URL('../shared/data', import.meta.url));
const hasData = existsSync(dataFolder);
const NO_DATA = `${dataFolder} is missing. See docs/test-data.md for where it comes from.`;
if (!hasData && process.env.CI) throw new Error(`CI needs the outside data: ${NO_DATA}`);
if (!hasData) console.warn(`Tests on outside data are skipped: ${NO_DATA}`);

const firefox = findFirefox();
if (!firefox && process.env.CI) throw new Error(`CI needs Firefox. ${HOW_TO_INSTALL}`);
if (!firefox) console.warn(`Tests in Firefox are skipped. ${HOW_TO_INSTALL}`);

const webKit = findWebKit();
if (!webKit && process.env.CI) throw new Error(`CI needs WebKit. ${HOW_TO_INSTALL_WEBKIT}`);
if (!webKit) console.warn(`Tests in WebKit are skipped. ${HOW_TO_INSTALL_WEBKIT}`);

const FAKE_CAMERA = ['--use-fake-device-for-media-stream', '--use-fake-ui-for-media-stream'];

/** Minutes of compiling, which CI spends and `npm test` leaves out. */
const unlessInCi = (...files: string[]): string[] => (process.env.CI ? [] : files);

const CHROMIUM_TESTS = ['src/**/*.gpu.test.ts', 'tests/*.gpu.test.ts'];

/** Each wait for the GPU takes 100 ms in Firefox, so it runs what depends most on the browser. */
const FIREFOX_TESTS = [
  'src/runtime/**/*.gpu.test.ts',
  'src/sandbox/*/{session,animation,feeds,browsers}.gpu.test.ts',
  'src/kernels/**/*.sample.gpu.test.ts',
  'tests/examples.gpu.test.ts',
  'tests/support/firefox.gpu.test.ts',
];

/** Each part of the library, and the examples, as a GPU with nothing optional would run them. */
const HARDWARE_TESTS = [
  'src/kernels/*/**/{*.sample,opencv,graph,long-sums}.gpu.test.ts',
  'tests/examples.gpu.test.ts',
  'tests/support/as-hardware.gpu.test.ts',
];

/** WebKitGTK has no WebGPU. */
const WEBKIT_TESTS = ['src/sandbox/tests/browsers.gpu.test.ts'];

function chromiumProvider(): BrowserProviderOption {
  return playwright({
    launchOptions: { executablePath: findChrome(), args: [...SOFTWARE_FLAGS, ...FAKE_CAMERA] },
  });
}

function firefoxProvider(installed: Firefox): BrowserProviderOption {
  return pageProvider('firefox', async () => {
    const browser = await launchFirefox(installed);
    return {
      goto: async (url) => (await browser.newPage()).goto(url, { timeout: 0 }),
      close: () => browser.close(),
    };
  });
}

interface GpuProjectOptions {
  name?: string;
  setupFiles?: string[];
  exclude?: string[];
}

function gpuProject(
  browser: 'chromium' | 'firefox' | 'webkit',
  provider: BrowserProviderOption,
  include: string[],
  { name = browser, setupFiles = [], exclude = [] }: GpuProjectOptions = {},
): TestProjectInlineConfiguration {
  return {
    plugins: [sandboxWorker()],
    server: { fs: { allow: ['.', dataFolder] } },
    optimizeDeps: { entries: include },
    test: {
      name: `gpu-${name}`,
      include,
      exclude,
      isolate: false,
      setupFiles: ['tests/support/seed.ts', ...setupFiles],
      provide: { dataUrl: hasData ? `/@fs/${dataFolder}` : undefined },
      testTimeout: 120_000,
      browser: {
        enabled: true,
        headless: true,
        screenshotFailures: false,
        api: { host: '127.0.0.1' },
        provider,
        instances: [{ browser, name }],
      },
    },
  };
}

export default defineConfig({
  test: {
    // A software adapter takes every core, so files that share one only slow each other down.
    fileParallelism: false,
    // Most tests in a browser are slow by Vitest's measure, and it would give each a line.
    slowTestThreshold: 600_000,
    projects: [
      {
        test: {
          name: 'node',
          isolate: false,
          include: ['{src,bench}/**/*.test.ts'],
          exclude: ['**/*.gpu.test.ts'],
          setupFiles: ['tests/support/seed.ts'],
          testTimeout: 60_000,
        },
      },
      gpuProject('chromium', chromiumProvider(), CHROMIUM_TESTS, {
        exclude: unlessInCi('src/kernels/checked.gpu.test.ts'),
      }),
      gpuProject('chromium', chromiumProvider(), HARDWARE_TESTS, {
        name: 'as-hardware',
        setupFiles: ['tests/support/as-hardware.ts'],
        exclude: unlessInCi('tests/examples.gpu.test.ts'),
      }),
      ...(firefox ? [gpuProject('firefox', firefoxProvider(firefox), FIREFOX_TESTS)] : []),
      ...(webKit
        ? [
            gpuProject(
              'webkit',
              pageProvider('webkit', () => launchWebKit(webKit)),
              WEBKIT_TESTS,
            ),
          ]
        : []),
      {
        test: {
          name: 'app',
          unstubEnvs: true,
          isolate: false,
          include: ['tests/**/*.test.ts'],
          exclude: ['**/*.gpu.test.ts'],
          testTimeout: 120_000,
          hookTimeout: 120_000,
          env: { KERNELBOOK_ADAPTER: 'software' },
          expect: { poll: { timeout: process.env.CI ? 60_000 : 15_000 } },
        },
      },
    ],
  },
});
