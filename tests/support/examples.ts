// Runs an example notebook in the real sandbox, and reads back what it shows.

import { decode } from 'fast-png';
import { expect } from 'vitest';
import { parseNotebook } from '../../src/notebook/file/parse.ts';
import { isRunnable, type Cell } from '../../src/notebook/model.ts';
import { TestNotebook, ts } from './session.ts';

const texts = import.meta.glob<string>('/examples/*.md', {
  query: '?raw',
  import: 'default',
  eager: true,
});
const attachments = import.meta.glob<string>(['/examples/**', '!**/*.md'], {
  query: '?url',
  import: 'default',
  eager: true,
});

/** The runnable cells of each example, by its name. */
export const EXAMPLES = Object.fromEntries(
  Object.entries(texts).map(([path, text]) => [
    path.slice('/examples/'.length, -'.md'.length),
    parseNotebook(text).cells.filter(isRunnable) as Cell[],
  ]),
);

const SEEDED_RANDOM = `{
  let seed = 1;
  Math.random = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
}`;

export interface Picture {
  width: number;
  height: number;
  /** From 0 to 1. Outside the picture, the nearest pixel. */
  at(x: number, y: number, channel?: number): number;
}

async function file(path: string): Promise<Blob> {
  const url = attachments[`/examples/${path}`];
  if (!url) throw new Error(`There is no examples/${path}.`);
  return (await fetch(url)).blob();
}

export const clamp = (value: number, low = 0, high = 1) => Math.min(Math.max(value, low), high);

async function decoded(png: Blob): Promise<Picture> {
  const { data, width, height, channels } = decode(await png.arrayBuffer());
  const pixel = (x: number, y: number) => clamp(y, 0, height - 1) * width + clamp(x, 0, width - 1);
  return { width, height, at: (x, y, channel = 0) => data[pixel(x, y) * channels + channel] / 255 };
}

/** An attached PNG, decoded on the CPU. */
export const photoOf = async (path: string): Promise<Picture> => decoded(await file(path));

export class Example {
  private constructor(
    private readonly notebook: TestNotebook,
    private readonly cells: Cell[],
  ) {}

  /** Runs the cells, and expects none to fail. */
  static async run(cells: Cell[]): Promise<Example> {
    const notebook = await TestNotebook.run([ts(SEEDED_RANDOM), ...cells], { file });
    for (const cell of cells) {
      const { state, problems } = notebook.result(cell);
      const errors = problems.filter(({ severity }) => severity === 'error');
      expect({ state, errors }, cell.source).toEqual({ state: 'done', errors: [] });
    }
    return new Example(notebook, cells);
  }

  get outputs() {
    return this.cells.flatMap((cell) => this.notebook.result(cell).outputs);
  }

  /** The time of the latest frame of the last cell, in seconds. */
  get time(): number {
    return this.notebook.result(this.cells.at(-1)!).frame!.time;
  }

  /** Runs one more frame of the last cell. */
  step(): Promise<void> {
    return this.notebook.session.step(this.cells.at(-1)!.id);
  }

  /** The picture whose label starts so, with grey for its colour map. A comparison has two sides. */
  async picture(label: string, side: 'left' | 'right' = 'left'): Promise<Picture> {
    const output = this.outputs.find(
      (one) => one.kind === 'texture' && one.label?.startsWith(label),
    );
    if (output?.kind !== 'texture') throw new Error(`No picture is labelled '${label}'.`);
    const { other, colormap, ...appearance } = output.appearance;
    const view = side === 'left' ? output.view : other!;
    const grey = { ...appearance, colormap: colormap && ('grey' as const) };
    return decoded(await this.notebook.session.worker.call('png', view, grey));
  }

  /** The numbers of the buffer or tensor that is shown with this label, or with none. */
  async table(label?: string): Promise<number[]> {
    const output = this.outputs.find((one) => one.kind === 'buffer' && one.label === label);
    if (output?.kind !== 'buffer') throw new Error(`No buffer is labelled '${label}'.`);
    const rows = await this.notebook.session.worker.call('rows', output.view, 0, output.length);
    return rows.map(Number);
  }

  /** Evaluates an array of numbers in a new last cell, to get at inputs that are not shown. */
  async numbers(expression: string): Promise<Float32Array> {
    const cell = ts(`display(new File([Float32Array.from(${expression})], 'numbers'));`);
    this.notebook.cells = [...this.notebook.cells, cell];
    await this.notebook.run(cell);
    const { outputs, problems } = this.notebook.result(cell);
    if (outputs[0]?.kind !== 'file') throw new Error(problems[0]?.message);
    return new Float32Array(await outputs[0].blob.arrayBuffer());
  }
}
