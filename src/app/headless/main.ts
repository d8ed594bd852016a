// The page that `kernelbook run` drives: the app's sandbox, without its interface.

import { isRunnable, type Cell } from '../../notebook/model.ts';
import type {
  CellReport,
  HeadlessHost,
  HeadlessOptions,
  HeadlessPage,
  ReportedOutput,
  ReportedProblem,
} from '../../notebook/report.ts';
import type { Output, TextureOutput } from '../../sandbox/protocol/outputs.ts';
import { Session } from '../../sandbox/client/session.ts';
import { exampleFile } from '../routing/examples.ts';
import { outputText, printsText } from './output-text.ts';

const OUTPUT_LIMIT = 100_000;
const host = globalThis as unknown as HeadlessHost;

async function file(path: string): Promise<Blob> {
  const base64 = await host.readAttachment(path);
  return base64 === null ? exampleFile(path) : (await fetch(`data:;base64,${base64}`)).blob();
}

async function adapter(): ReturnType<HeadlessPage['adapter']> {
  const session = new Session({ file });
  await new Promise((resolve) => session.subscribe(resolve));
  session.dispose();
  return session.gpu?.available ? { name: session.gpu.name, software: session.gpu.software } : null;
}

async function runNotebook(
  cells: readonly Cell[],
  options: HeadlessOptions,
): Promise<CellReport[]> {
  const runnable = cells.filter(isRunnable);
  const outputs = new Map(runnable.map((cell): [string, Output[]] => [cell.id, []]));
  const unprinted: string[] = [];
  let printing = Promise.resolve();
  const session = new Session({
    file,
    outputLimit: OUTPUT_LIMIT,
    output(cell, output) {
      outputs.get(cell)?.push(output);
      if (output.kind !== 'log' && output.kind !== 'prints') return;
      // Lines that come while others are being printed go together.
      if (unprinted.push(output.kind === 'log' ? output.text : printsText(output)) > 1) return;
      printing = printing.then(() => host.printLogs(unprinted.splice(0)));
    },
  });

  let timedOut = false;
  const timer = setTimeout(() => {
    timedOut = true;
    session.stop();
  }, options.timeoutSeconds * 1000);
  // Stop clears the results, so they are kept as they were before it.
  const results = new Map(runnable.map((cell) => [cell.id, session.result(cell.id)]));
  const isCut = (): boolean => timedOut || session.loss !== undefined;
  session.subscribe((id) => id && !isCut() && results.set(id, session.result(id)));
  let started: string | undefined;
  session.subscribe((id) => {
    if (!id || id === started || session.result(id).state !== 'running') return;
    void host.cellStarted((started = id));
  });
  await session.runAll(cells);
  let stepping: string | undefined;
  for (let frame = 1; frame < options.frames && session.animating; frame++) {
    for (const { id } of runnable)
      if (session.result(id).frame) await session.step((stepping = id));
  }
  const cut =
    session.loss ??
    (timedOut
      ? {
          message: `Timed out after ${options.timeoutSeconds} s. --timeout allows more.`,
          cell: stepping,
        }
      : undefined);
  const unfinished = [...results].find(([, { state }]) => state === 'running' || state === 'idle');
  // If no cell was running, the timeout or the loss of the device came during a frame or a timer.
  const animated = [...results].find(([, { state, frame }]) => state === 'done' && frame);
  const culprit = cut && (cut.cell ?? (unfinished ?? animated)?.[0] ?? runnable.at(-1)?.id);

  const describe = async (output: Output, cell: Cell): Promise<ReportedOutput> => {
    // The timeout can also strike here, when a timer of the notebook has taken over the worker.
    const worker = isCut() ? undefined : session.worker;
    const text = await outputText(output, cell, worker);
    if (output.kind === 'file' && options.pictures)
      return {
        kind: 'file',
        text,
        download: { name: output.name, base64: await toBase64(output.blob) },
      };
    const picture = pictureOf(output);
    const blob =
      options.pictures && picture && (await worker?.call('png', picture.view, picture.appearance));
    const png = blob ? await toBase64(blob) : undefined;
    return { kind: output.kind, text, png };
  };
  const reports: CellReport[] = [];
  for (const [cell, { state, omitted, timings, ...result }] of results) {
    const problems: ReportedProblem[] = [...result.problems];
    const top = { cell, line: 1, column: 1 };
    if (omitted > 0) {
      const message = `${omitted} outputs past the first ${OUTPUT_LIMIT} were left out.`;
      problems.push({ ...top, severity: 'warning', message });
    }
    if (cell === culprit) problems.push({ ...top, severity: 'error', message: cut!.message });
    // Only the outputs of frames are in the result; the others came one by one.
    const shown = [...outputs.get(cell)!, ...result.outputs];
    const source = runnable.find(({ id }) => id === cell)!;
    reports.push({
      cell,
      state: state === 'running' || cell === culprit ? 'stopped' : state,
      outputs: await Promise.all(shown.map((output) => describe(output, source))),
      problems,
      timings: [...timings, ...(result.frame?.timings ?? [])]
        .filter(({ kind }) => kind === 'dispatch')
        .map(({ label, dispatches, milliseconds, clock }) => ({
          label,
          dispatches,
          milliseconds,
          clock,
        })),
    });
  }
  clearTimeout(timer);
  session.dispose();
  await printing;
  return reports;
}

/** The picture to save for an output. For a graph that is its first feature maps; a table has none. */
function pictureOf(output: Output): TextureOutput | undefined {
  if (output.kind === 'graph') {
    const first = output.layers.find(({ kernels }) => kernels.length > 0);
    return first?.result && pictureOf(first.result);
  }
  if (output.kind !== 'buffer') return output.kind === 'texture' ? output : undefined;
  return output.tensor && output.opensAs === 'table' ? undefined : output.picture;
}

function toBase64(blob: Blob): Promise<string> {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve((reader.result as string).split(',').at(-1)!);
    reader.onerror = () => reject(reader.error);
    reader.readAsDataURL(blob);
  });
}

Object.assign(globalThis, { adapter, runNotebook } satisfies HeadlessPage);
