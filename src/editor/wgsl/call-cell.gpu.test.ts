import { afterAll, expect, test } from 'vitest';
import { createGpu } from '../../runtime/index.ts';
import { tryReflect } from '../../wgsl/service/try-reflect.ts';
import { callCell } from './call-cell.ts';
import { EVERY_KIND, LONE_STAGES } from '../testing/every-kind.ts';

const gpu = await createGpu();
afterAll(() => gpu.destroy());

/** Runs the cell written for an entry point, and reads what it displays. */
async function run(source: string, name: string) {
  const { kernels, structs, reflection } = await gpu.compile(source);
  const shown: any[] = [];
  const scope = {
    ...kernels,
    ...structs,
    gpu,
    display: (value: unknown) => shown.push(value),
    controls: () => ({ gain: 2 }),
    file: async () => new ImageData(8, 4),
  };
  const body = `return (async () => { ${callCell(reflection, name)} })()`;
  await new Function(...Object.keys(scope), body)(...Object.values(scope));
  await gpu.finish();
  return Promise.all(shown.map((value) => value.read()));
}

const entries = [EVERY_KIND, ...LONE_STAGES].flatMap((source) =>
  tryReflect(source, {})!.entryPoints.map(({ name }) => [name, source]),
);

test.each(entries)('the cell for %s runs and shows something', async (name, source) => {
  expect((await run(source, name)).length).toBeGreaterThan(0);
});

test('it fills what is read, and covers what is written', async () => {
  const [data] = await run(EVERY_KIND, 'scale');
  expect([...data]).toEqual(Array.from({ length: 64 }, (_, i) => 2 * i));
  const [, world, total] = await run(EVERY_KIND, 'buffers');
  expect([world.hits, total[0]]).toEqual([64, 64]);
  const [picture] = await run(EVERY_KIND, 'shine');
  expect([picture[0], picture[4 * (128 * 256 + 128)]]).toEqual([0, 255]);
});
