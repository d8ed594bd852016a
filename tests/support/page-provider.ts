import { defineBrowserProvider } from '@vitest/browser';
import type { BrowserProvider, BrowserProviderOption } from 'vitest/node';

export interface PageOpener {
  goto(url: string): Promise<unknown>;
  close(): Promise<void>;
}

/**
 * Lets Vitest run tests in a stock Firefox or WebKit, which Playwright cannot drive. It only opens
 * pages: there are no locators, `userEvent`, screenshots or module mocks.
 */
export function pageProvider(
  name: string,
  launch: () => Promise<PageOpener>,
): BrowserProviderOption {
  return defineBrowserProvider({
    name,
    supportedBrowser: [name],
    providerFactory(): BrowserProvider {
      let launched: Promise<PageOpener> | undefined;
      return {
        name,
        // Vitest starts a browser beside the others only if its provider has these two. These
        // browsers mostly wait, so running them afterwards would add minutes.
        supportsParallelism: true,
        mocker: {
          register: () => Promise.reject(new Error(`Modules cannot be mocked in ${name}.`)),
          delete: async () => {},
          clear: async () => {},
        },
        getCommandsContext: () => ({}),
        async openPage(_session, url) {
          await (await (launched ??= launch())).goto(url);
        },
        async close() {
          // A launch that failed has been reported by `openPage`.
          const browser = await launched?.catch(() => undefined);
          launched = undefined;
          await browser?.close();
        },
      };
    },
  });
}
