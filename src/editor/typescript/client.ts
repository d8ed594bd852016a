import { isText } from '../../notebook/kinds.ts';
import type { Cell } from '../../notebook/model.ts';
import type { CellTypes } from './cell-types.ts';
import type { ServiceMethod, Reply, Request } from './protocol.ts';
import TypesWorker from './worker.ts?worker';

const waiting = new Map<number, (answer: unknown) => void>();
let worker: Worker | undefined;
let hasFailed = false;
let requests = 0;

/**
 * Calls a method of the TypeScript service, whose worker starts at the first call. Gives undefined
 * if it cannot.
 */
export function ask<Name extends ServiceMethod>(
  cells: readonly Cell[],
  question: Name,
  ...parameters: Parameters<CellTypes[Name]>
): Promise<ReturnType<CellTypes[Name]> | undefined> {
  if (hasFailed) return Promise.resolve(undefined);
  const code = cells.filter((cell) => !isText(cell));
  const request: Request = { id: ++requests, cells: code, question, parameters };
  (worker ??= start()).postMessage(request);
  return new Promise((resolve) => waiting.set(request.id, resolve as (answer: unknown) => void));
}

function start(): Worker {
  const started = new TypesWorker({ name: 'typescript' });
  started.onmessage = ({ data: { id, answer, error } }: MessageEvent<Reply>) => {
    if (error) console.warn('The TypeScript service could not answer.', error);
    waiting.get(id)?.(answer);
    waiting.delete(id);
  };
  started.onerror = (event) => {
    event.preventDefault();
    console.warn('The TypeScript service did not load; cells stay unchecked.', event.message);
    hasFailed = true;
    for (const resolve of waiting.values()) resolve(undefined);
    waiting.clear();
  };
  return started;
}
