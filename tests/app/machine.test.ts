import { expect, test } from 'vitest';
import { useApp } from './page.ts';

const app = useApp({ pictures: false, types: false });

async function visitCheck(options: object, before?: () => void) {
  const page = await app.visit('#new', options);
  if (before) await page.addInitScript(before);
  await page.goto(`${app.url()}machine.html`);
  return page;
}

test('a machine that runs, reads and times rightly is ready, and its report is copied', async () => {
  const permissions = ['clipboard-read', 'clipboard-write'];
  const page = await visitCheck({ permissions });
  await page.getByRole('button', { name: 'Copy the report' }).click({ timeout: 90_000 });
  await page.getByRole('button', { name: 'Copied' }).waitFor();
  expect(await page.evaluate(() => navigator.clipboard.readText())).toMatch(
    /^This machine is ready\nA kernel: passed.+\nA picture: passed.+\nTiming: passed.+ ms\.\n[^]+Adapter: /,
  );
});

/** The sandbox's worker decodes no picture, and skips the kernels that are timed. */
function breakMachine(): void {
  const faults = `createImageBitmap = ImageDecoder = function () { throw new Error('No decoder.'); };
    GPUComputePassEncoder.prototype.dispatchWorkgroups = new Proxy(
      GPUComputePassEncoder.prototype.dispatchWorkgroups,
      { apply: (dispatch, pass, [x]) => dispatch.call(pass, x > 4 ? 0 : x) },
    );`;
  const { get } = Object.getOwnPropertyDescriptor(HTMLIFrameElement.prototype, 'contentWindow')!;
  Object.defineProperty(HTMLIFrameElement.prototype, 'contentWindow', {
    get() {
      const { prototype } = get!.call(this).Worker;
      prototype.postMessage = (function (post) {
        return function (this: Worker, code: unknown, ports: unknown) {
          post.call(this, typeof code === 'string' ? faults + code : code, ports);
        };
      })(prototype.postMessage);
      return get!.call(this);
    },
  });
  Object.defineProperty(navigator, 'clipboard', { value: undefined });
}

test('one that cannot is told which checks failed, and can copy without a clipboard', async () => {
  const page = await visitCheck({}, breakMachine);
  await page.getByRole('button', { name: 'Copy the report' }).click({ timeout: 90_000 });
  expect(await page.getByLabel('Copy the report from here').inputValue()).toMatch(
    /^This machine is not ready yet\nA kernel: passed.+\nA picture: failed.+\nTiming: failed\. .*cannot be trusted/,
  );
});
