import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { siteOf } from './course.ts';

test.each([
  ["await file('frame1.png')", ['frame1.png']],
  ['await file(`frame${i}.png`)', ['frame1.png', 'frame2.png']],
])('without solutions, a lesson with %s is published with %j', async (source, expected) => {
  const folder = mkdtempSync(join(tmpdir(), 'kernelbook-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  writeFileSync(join(folder, 'lesson.md'), `# Lesson\n\n~~~ts\n${source}\n~~~\n`);
  for (const name of ['frame1.png', 'frame2.png', 'key.pdf'])
    writeFileSync(join(folder, name), '.');
  const { course } = await siteOf(folder, { solutions: false });
  expect(course.files).toEqual(['lesson.md', ...expected]);
});
