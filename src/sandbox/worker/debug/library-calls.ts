import type { Run } from '../../../notebook/schedule/run.ts';
import type { JobRecord } from '../../../runtime/library/job.ts';
import type { GpuObserver } from '../../../runtime/device/observer.ts';
import type { NewCell } from '../../protocol/messages.ts';
import type { WorkerContext } from '../run/context.ts';
import { cellsOfCall } from './open-source.ts';

/** Past this many calls in a run, only the first of each operation is kept. */
const CALLS_KEPT = 16;

interface Calls {
  run: Run;
  records: JobRecord[];
}

/** A call that only uploads, as loading a model does, has no kernel to show. */
function hasSource({ steps }: JobRecord): boolean {
  return steps.some((step) => step.do !== 'make');
}

/** Remembers what each cell's calls of the library did, for "Open source". */
export class LibraryCalls {
  readonly #byCell = new Map<string, Calls>();
  #isMuted = false;

  constructor(readonly context: WorkerContext) {}

  readonly observer: Pick<GpuObserver, 'tracing' | 'traced'> = {
    tracing: (name) => {
      const records = this.#current?.records;
      return (
        !!records &&
        !this.#isMuted &&
        (records.length < CALLS_KEPT || !records.some((record) => record.name === name))
      );
    },
    traced: (record) => {
      const { run, records } = this.#current!;
      if (
        hasSource(record) &&
        !records.some((each) => each.name === record.name && hasSource(each))
      )
        this.context.page.send('called', run.cell.id, record.name);
      records.push(record);
    },
  };

  begin(run: Run): void {
    this.#byCell.set(run.cell.id, { run, records: [] });
    run.onRelease(() => this.#byCell.delete(run.cell.id));
  }

  /** Runs calls that are the notebook's own doing, and so have no source to open. */
  unrecorded<T>(body: () => T): T {
    this.#isMuted = true;
    try {
      return body();
    } finally {
      this.#isMuted = false;
    }
  }

  /** Cells that do what the cell's first call of `name` did. */
  source(cell: string, name: string): NewCell[] {
    const { run, records = [] } = this.#byCell.get(cell) ?? {};
    const index = records.findIndex((record) => record.name === name && hasSource(record));
    if (index < 0) throw new Error('Run the cell again first.');
    const words = this.context
      .cells()
      .flatMap(({ source }) => source.match(/[\p{ID_Continue}$]+/gu) ?? []);
    const inputs = [...run!.inputs].map(([name, { value }]): [string, unknown] => [name, value]);
    return cellsOfCall(
      records.slice(0, index + 1),
      new Map([...inputs, ...(run!.values ?? [])]),
      new Set(words),
    );
  }

  get #current(): Calls | undefined {
    const run = this.context.current;
    return run && !run.released ? this.#byCell.get(run.cell.id) : undefined;
  }
}
