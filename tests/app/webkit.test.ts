// The built app in Safari's engine, with real keys and clicks. It has no WebGPU here.

import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { encodeLink } from '../../src/notebook/file/link.ts';
import { ROOT, serve } from '../support/app.ts';
import { findWebKit, launchWebKit, type WebKitPage } from '../support/webkit.ts';

const webKit = findWebKit();
const fence = (source: string) => `\`\`\`ts\n${source}\n\`\`\`\n`;

describe.skipIf(!webKit)('in WebKit', () => {
  let page: WebKitPage;
  let server: Awaited<ReturnType<typeof serve>>;
  beforeAll(
    async () => void ([page, server] = await Promise.all([launchWebKit(webKit!), serve()])),
  );
  afterAll(() => Promise.all([page?.close(), server?.stop()]));

  const read = (selector: string, property = 'innerText') =>
    page.evaluate<string>(
      'return [...document.querySelectorAll(arguments[0])].map((it) => it[arguments[1]]).join("|")',
      selector,
      property,
    );
  const textOf = (selector: string) => expect.poll(() => read(selector));
  const open = async (markdown: string) => {
    await page.goto(`${server.url}#${encodeLink(markdown)}`);
    await textOf('kb-prose h1').toBe(/# (.*)/.exec(markdown)![1]);
  };

  test('the welcome notebook says what needs WebGPU, without an error, and its photo can be read', async () => {
    await page.goto(server.url);
    await textOf('.notice').toContain('WebGPU is not available');
    await textOf('kb-cell:not([data-language=prose], [data-state=needs-gpu])').toBe('');
    await textOf('kb-cell[data-state=needs-gpu] .state').toContain('Needs WebGPU');
    expect(await read('.problem')).toBe('');

    const photo = readFileSync(`${ROOT}examples/coffee.png`);
    await open(
      `# Photo\n\n${fence("const blob = await file('coffee.png'), bitmap = await createImageBitmap(blob);\n`${(await blob.arrayBuffer()).byteLength} bytes, ${bitmap.width} wide`")}`,
    );
    await textOf('kb-outputs').toContain(`${photo.length} bytes, ${photo.readUInt32BE(16)} wide`);
  });

  test('an edit runs, outlasts a reload, and comes with an offer of a backup', async () => {
    await open(`# Edited\n\n${fence('40')}`);
    await page.click('kb-cell[data-language=ts] .view-lines');
    await page.press('End', '+', '2', 'Shift+Enter');
    await textOf('kb-outputs').toContain('42');
    await textOf('.lasting .notice').toMatch(/seven days[^]*Download a backup/);
    await page.click('.lasting .notice [aria-label=Dismiss]');
    await textOf('.lasting .notice').toBe('');
    await page.reload();
    await textOf('kb-outputs').toContain('42');
  });

  test('the palette closes at a click outside it, and not at one inside', async () => {
    await open('# Palette');
    await page.press('Control+k');
    await page.click('kb-palette input');
    expect(await read('kb-palette dialog', 'open')).toBe('true');
    await page.clickAt(5, 500);
    await expect.poll(() => read('kb-palette dialog', 'open')).toBe('false');
  });

  test('the Enter that ends input by an input method runs no command', async () => {
    await open('# Composing');
    await page.press('Control+k');
    // WebDriver has no input method, so this is the event that Safari is reported to send.
    const enter = (keyCode: number) =>
      page.evaluate(
        `document.querySelector('kb-palette input').dispatchEvent(new KeyboardEvent('keydown', { key: 'Enter', keyCode: ${keyCode}, bubbles: true }))`,
      );
    await enter(229);
    expect(await read('kb-palette dialog', 'open')).toBe('true');
    await enter(13);
    expect(await read('kb-palette dialog', 'open')).toBe('false');
  });

  test('the first Share copies a link that opens', async () => {
    await open(`# Shared\n\n${fence('6 * 7')}`);
    await page.reload();
    await page.click('kb-header button[aria-label=Share]');
    await textOf('kb-share .status').toBe('Link copied.');
    const [link] = (await read('kb-share input', 'value')).split('|');
    await page.press('Escape', 'Control+k', 'Control+v');
    await expect.poll(() => read('kb-palette input', 'value')).toBe(link);
    await page.press('Escape');
  });

  test('a link too long for Firefox opens here, and Share says who can open it', async () => {
    let state = 1;
    const noise = Buffer.from(
      Uint8Array.from({ length: 1_000_000 }, () => (state = (state * 48_271) % 2_147_483_647)),
    );
    await open(
      `# Long\n\n${fence("(await file('noise.bin')).size")}\n[noise.bin]: data:application/octet-stream;base64,${noise.toString('base64')}\n`,
    );
    await textOf('kb-outputs').toContain('1000000');
    await page.click('kb-header button[aria-label=Share]');
    await textOf('kb-share .warning').toContain('Firefox cannot');
  });
});
