// Opening notebooks: ten times the input, and input past each limit.

import { deflateSync } from 'fflate';
import { toBase64 } from '../../src/notebook/file/attachments.ts';
import { encodeLink, openLink } from '../../src/notebook/file/link.ts';
import { openNotebook } from '../../src/notebook/file/parse.ts';
import type { Candidate, Comparisons } from '../harness/suite.ts';

const encode = (text: string): Uint8Array => new TextEncoder().encode(text);

export default async function* (): Comparisons {
  const opening = (sections: number): Candidate => {
    const section = (index: number): string =>
      `## Part ${index}\n\nSome text.\n\n\`\`\`ts\nconst a = ${index};\n\`\`\`\n\n`;
    const link = encodeLink(
      Array.from({ length: sections }, (_, index) => section(index)).join(''),
    );
    let cells = 0;
    return {
      run: () => (cells = openLink(link.slice('nb='.length)).cells.length),
      result: () => [cells / sections],
    };
  };
  yield {
    work: 'Read a link of 4,000 cells',
    ours: opening(2000),
    peers: [{ name: '400 cells', target: 12, ...opening(200) }],
  };

  const bomb = toBase64(deflateSync(new Uint8Array(2 ** 28)))
    .replaceAll('+', '-')
    .replaceAll('/', '_');
  const cells = encode('```ts\n```\n'.repeat(50_000));
  const lines = encode('line\n'.repeat(2e7));
  const refusals = {
    'a link that inflates to 256 MiB': () => openLink(`1.${bomb}`),
    '50,000 cells': () => openNotebook('a.md', cells),
    '100 MB of text': () => openNotebook('a.md', lines),
  };
  for (const [what, open] of Object.entries(refusals)) {
    const run = (): void => {
      try {
        open();
      } catch (error) {
        if (/ may (be|have)/.test(String(error))) return;
      }
      throw new Error('It was not refused for its size.');
    };
    yield {
      work: `Refuse ${what}`,
      ours: { run, result: () => [1] },
      budget: 1000,
      warmUps: 0,
      repetitions: 3,
    };
  }
}
