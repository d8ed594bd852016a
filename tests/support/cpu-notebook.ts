import { MemoryHistory, type MemoryHost } from '../../src/notebook/schedule/memory-history.ts';
import type { Cell } from '../../src/notebook/model.ts';
import type { Run } from '../../src/notebook/schedule/run.ts';
import { Scheduler, type PreparedCell } from '../../src/notebook/schedule/scheduler.ts';
import { ScriptFunction } from '../../src/notebook/typescript/script-function.ts';
import { compileScript } from '../../src/notebook/typescript/script.ts';
import { CONTINUATIONS, Tasks, type Task } from '../../src/notebook/schedule/tasks.ts';
import type { NotebookUnderTest } from './reruns.ts';

interface Memory {
  value: any;
  isFreed?: boolean;
}

/** The scheduler, history and tasks, over plain arrays in place of GPU memory. */
export class CpuNotebook implements NotebookUnderTest {
  cells: Cell[] = [];
  ran: string[] = [];
  readonly #submitted = new Set<string>();
  readonly #results = new Map<string, any>();
  readonly #holds = new Map<string, any>();
  readonly #memories = new WeakMap<object, Memory>();
  readonly #tasks = new Tasks<Task>();
  readonly #scheduler = new Scheduler({
    prepare: (cell) => this.#prepare(cell),
    hold: (id, hold) => this.#holds.set(id, hold),
    removed() {},
    memoryOf: (value) => this.#memories.get(value),
  });
  readonly #history = new MemoryHistory<Memory>(
    {
      blank: () => ({ value: undefined }),
      copy: ({ value }, to) => (to.value = value instanceof Uint32Array ? value.slice() : value),
      free() {},
    },
    {
      frontier: () => this.#scheduler.frontier,
      canAwait: (writer, reader) => this.#scheduler.canAwait(writer, reader),
      raced: (run) => this.#results.get(run.cell.id).problems.push({ severity: 'warning' }),
      sampled() {},
    } satisfies MemoryHost,
  );

  runAll() {
    for (const { id } of this.cells) this.#submitted.add(id);
    return this.#update(this.cells.map(({ id }) => id));
  }

  run({ id }: Cell, source?: string) {
    this.cells = this.cells.map((cell) => (cell.id === id && source ? { ...cell, source } : cell));
    const index = this.cells.findIndex((cell) => cell.id === id);
    for (const cell of this.cells.slice(0, index + 1)) this.#submitted.add(cell.id);
    return this.#update([id]);
  }

  arrange(cells: Cell[]) {
    this.cells = cells;
    return this.#update([]);
  }

  result({ id }: Cell) {
    const [result, hold] = [this.#results.get(id), this.#holds.get(id)];
    if (hold?.kind === 'waiting') return { state: 'waiting', problems: [], shown: [] };
    return { state: 'idle', problems: [], shown: [], ...result, staleFrom: hold?.cause };
  }

  async shown(cell: Cell) {
    return this.result(cell).shown;
  }

  #update(force: string[]) {
    this.ran = [];
    const held = this.cells.map(({ id }) => id).filter((id) => !this.#submitted.has(id));
    return this.#scheduler.update({ cells: this.cells, force, held });
  }

  #prepare(cell: Cell): PreparedCell {
    // A kernel is known by the number that it adds; without one, it does not compile.
    const source =
      cell.language === 'ts'
        ? cell.source
        : `const add = ${/(\w+); }$/.exec(cell.source)![1]};
          const blend = ({ into, other }) => {
            if (into === other) throw new Error();
            const [a, b] = [into.open('write'), other.open('read')];
            for (const i of [0, 1]) a[i] = a[i] * 3 + b[i] + add;
          };`;
    const code = new ScriptFunction(compileScript(source));
    return { ...code.script, execute: (run) => this.#execute(run, code) };
  }

  async #execute(run: Run, code: ScriptFunction) {
    const result = { state: 'running', problems: [], shown: [] as string[] };
    this.#results.set(run.cell.id, result);
    this.#holds.delete(run.cell.id);
    this.ran.push(run.cell.id);
    const scope = new Map<string, unknown>([
      [CONTINUATIONS, this.#tasks.cellContinuations()],
      ['gpu', { buffer: (_: string, values: number[]) => this.#buffer(values) }],
      ['display', (buffer: any) => result.shown.push(buffer.open('read').join(' '))],
      [
        'track',
        (holder: object, key: string, subject = holder) => this.#track(holder, key, subject),
      ],
      ...[...run.inputs].map(([name, { value }]) => [name, value] as const),
    ]);
    try {
      const evaluate = (text: string) => (0, eval)(`'use strict'; ${text}`);
      const given = await this.#tasks.within({ run, kind: 'cell' }, () =>
        code.call(run, scope, evaluate),
      );
      if (typeof given.result === 'string') result.shown.push(given.result);
      // The worker ignores cancellations that nobody waits for; Node would report them.
      for (const value of given.values.values())
        if (value instanceof Promise) value.catch(() => {});
      result.state = 'done';
      return given.values;
    } catch {
      result.state = 'failed';
    }
  }

  #buffer(values: ArrayLike<number>) {
    const memory: Memory = { value: Uint32Array.from(values) };
    const task = this.#tasks.current!;
    this.#history.add(memory, task);
    task.run.onRelease(() => (this.#history.forget(memory), (memory.isFreed = true)));
    const view = (offset: number) => {
      const open = (access: 'read' | 'write'): Uint32Array => {
        if (memory.isFreed) throw new Error('destroyed');
        this.#history.access(memory, access, this.#tasks.current);
        return memory.value;
      };
      const buffer = {
        open,
        slice: view,
        read: async () => open('read').slice(),
        write: (data: number[]) => open('write').set(data, offset),
        clone: () => this.#buffer(open('read')),
        destroy: () => void (memory.isFreed ||= this.#history.destroy(memory, this.#tasks.current)),
      };
      this.#memories.set(buffer, memory);
      return buffer;
    };
    return view(0);
  }

  #track(holder: any, key: string, subject: object) {
    const field: Memory = { value: holder[key] };
    this.#history.addField(field, subject);
    return Object.defineProperty(holder, key, {
      get: () => (this.#history.access(field, 'read', this.#tasks.current), field.value),
      set: (value) => (
        this.#history.access(field, 'replace', this.#tasks.current),
        (field.value = value)
      ),
    });
  }
}
