import { onTestFinished } from 'vitest';
import { createCell, type Cell } from '../../src/notebook/model.ts';
import { Session, type SessionOptions } from '../../src/sandbox/client/session.ts';

export const ts = (source: string, ...words: string[]) => createCell('ts', source, words);
export const wgsl = (source: string, ...words: string[]) => createCell('wgsl', source, words);

/** A notebook in the real sandbox, with the edits that a reader can make. */
export class TestNotebook {
  readonly session: Session;
  /** The ids of the cells that started to run, in order, since the last action. */
  ran: string[] = [];

  constructor(
    public cells: Cell[],
    options: Partial<SessionOptions> = {},
  ) {
    const file = (path: string) => Promise.reject(new Error(`There is no ${path}.`));
    this.session = new Session({ file, ...options });
    const states = new Map<string, string>();
    this.session.subscribe((id) => {
      if (!id) return;
      const { state } = this.session.result(id);
      if (state === 'running' && states.get(id) !== state) this.ran.push(id);
      states.set(id, state);
    });
    onTestFinished(() => this.session.dispose());
  }

  static async run(cells: Cell[], options?: Partial<SessionOptions>) {
    const notebook = new TestNotebook(cells, options);
    await notebook.session.runAll(cells);
    const { gpu } = notebook.session;
    if (gpu?.available === false) throw new Error(gpu.reason);
    return notebook;
  }

  async runAll() {
    await this.session.runAll(this.cells);
  }

  /** Runs a cell, with new text if any is given. */
  async run({ id }: Cell, source?: string) {
    this.ran = [];
    if (source !== undefined) this.type(id, source);
    await this.session.run(this.cells, id);
  }

  type(id: string, source: string) {
    this.cells = this.cells.map((cell) => (cell.id === id ? { ...cell, source } : cell));
  }

  async arrange(cells: Cell[]) {
    this.ran = [];
    this.cells = cells;
    await this.session.update(cells);
  }

  result({ id }: Cell) {
    return this.session.result(id);
  }

  /** The text of each output of a cell; a buffer's elements are joined by spaces. */
  shown(cell: Cell): Promise<string[]> {
    return Promise.all(
      this.result(cell).outputs.map(async (output) => {
        if (output.kind === 'log') return output.text;
        if (output.kind === 'value') return output.value.text;
        if (output.kind !== 'buffer') return output.kind;
        return (await this.session.worker.call('rows', output.view, 0, output.length)).join(' ');
      }),
    );
  }
}
