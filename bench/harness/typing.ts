import type { Locator } from 'playwright-core';
import type { Candidate } from './suite.ts';

interface Typing {
  keys: number;
  settleMs: number;
  /** Calls `type`, and gives the milliseconds that it cost the page. */
  measure(type: () => Promise<void>): Promise<number>;
}

/** Types in a comment at the end of a cell. The time is that of one key. */
export function typingIn(cell: Locator, { keys, settleMs, measure }: Typing): Candidate {
  const page = cell.page();
  let time = 0;
  return {
    async prepare() {
      await cell.focus();
      await page.keyboard.press('Enter');
      await cell.locator('.monaco-editor.focused').waitFor();
      await page.keyboard.press('Control+End');
      await page.keyboard.type('\n// ');
      await page.waitForTimeout(settleMs);
    },
    async run() {
      time = (await measure(() => page.keyboard.type('7'.repeat(keys), { delay: 50 }))) / keys;
    },
    elapsed: () => time,
    result: () =>
      cell.evaluate((element: HTMLElementTagNameMap['kb-cell']) => [
        /7*$/.exec(element.cell.source)![0].length,
      ]),
  };
}
