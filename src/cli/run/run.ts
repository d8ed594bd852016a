// `kernelbook run`: runs notebooks in a headless browser, and prints or saves their outputs.

import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { join, parse } from 'node:path';
import { exercisesOf, withAnswers } from '../../notebook/course/exercises.ts';
import { splitFileName } from '../../base/file-name.ts';
import { inertFencesOf } from '../../notebook/file/inert-fences.ts';
import { isText } from '../../notebook/kinds.ts';
import { isRunnable, type Notebook } from '../../notebook/model.ts';
import { openNotebook } from '../../notebook/file/parse.ts';
import type { CellReport, ReportedOutput, ReportedProblem } from '../../notebook/report.ts';
import { readAttachment } from './attachments.ts';
import { causeOf } from '../errors.ts';
import { flawsOf } from './exercise-flaws.ts';
import { HeadlessBrowser } from './headless-browser.ts';
import { plain, Progress } from '../terminal.ts';

export interface RunOptions {
  json?: boolean;
  out?: string;
  timeout: number;
  frames: number;
  solutions?: boolean;
}

/** One file's part of the `--json` output. Lines count from the top of the file. */
interface FileResult {
  file: string;
  ok: boolean;
  problems: (Omit<ReportedProblem, 'cell' | 'line' | 'column'> & Partial<ReportedProblem>)[];
  cells: {
    line: number;
    state: CellReport['state'];
    outputs: (Omit<ReportedOutput, 'png' | 'download'> & { picture?: string; saved?: string })[];
    timings: CellReport['timings'];
  }[];
}

/** Runs each file, whatever became of the ones before. Returns whether all succeeded. */
export async function run(files: string[], options: RunOptions): Promise<boolean> {
  if (options.out !== undefined) {
    await mkdir(options.out, { recursive: true }).catch((error: unknown) => {
      throw new Error(`Cannot write to ${options.out}: ${causeOf(error)}.`);
    });
  }
  const progress = new Progress(process.stderr);
  const browser = await HeadlessBrowser.start(progress);
  const results: FileResult[] = [];
  const save = outputSaver(options.out);
  try {
    for (const file of files) {
      if (files.length > 1) console.error(`[${results.length + 1}/${files.length}] ${plain(file)}`);
      const result = await progress
        .during(file, runFile(browser, file, options, save, progress))
        .catch((error: unknown): FileResult => ({
          file,
          ok: false,
          problems: [{ severity: 'error', message: causeOf(error) }],
          cells: [],
        }));
      print(result, options);
      results.push(result);
    }
  } finally {
    await browser.close();
  }
  if (options.json) console.log(JSON.stringify({ adapter: browser.adapter, results }, null, 2));
  return results.every((result) => result.ok);
}

async function runFile(
  browser: HeadlessBrowser,
  file: string,
  options: RunOptions,
  save: Save,
  progress: Progress,
): Promise<FileResult> {
  const written = openNotebook(file, await readFile(file));
  const notebook = options.solutions ? solved(written) : written;
  const runnable = notebook.cells.filter(isRunnable).map(({ id }) => id);
  const host = {
    readAttachment: (path: string) => readAttachment(file, notebook.attachments, path),
    async printLogs(lines: string[]) {
      if (options.json) return;
      progress.erase();
      console.log(plain(lines.join('\n')));
    },
    async cellStarted(cell: string) {
      const count = `cell ${runnable.indexOf(cell) + 1} of ${runnable.length}`;
      progress.describe(`${file}:${firstLine(notebook, cell)}, ${count}`);
    },
  };
  const reports = await browser.run(
    notebook.cells,
    {
      pictures: options.out !== undefined,
      timeoutSeconds: options.timeout,
      frames: options.frames,
    },
    host,
  );
  const cells: FileResult['cells'] = [];
  for (const { cell, state, outputs, timings } of reports) {
    const saved: FileResult['cells'][number]['outputs'] = [];
    for (const { png, download, ...output } of outputs) {
      saved.push({
        ...output,
        picture: png && (await save(file, png, 'png')),
        saved:
          download && (await save(file, download.base64, splitFileName(download.name).extension)),
      });
    }
    cells.push({ line: firstLine(notebook, cell), state, outputs: saved, timings });
  }
  const problems = reports
    .flatMap((report) => report.problems)
    .map(({ severity, message, cell, line, column }) => {
      const indent = notebook.spelling?.cells.get(cell)?.text.search(/[^ ]/) ?? 0;
      return {
        severity,
        message,
        line: firstLine(notebook, cell) + line - 1,
        column: column + indent,
      };
    });
  const quietly = { ...host, async printLogs() {} };
  const limits = { pictures: false, timeoutSeconds: options.timeout, frames: 1 };
  const flaws = options.solutions
    ? await flawsOf(written.cells, (some) => browser.run(some, limits, quietly))
    : [];
  for (const { cell, message } of flaws)
    problems.push({ severity: 'error', message, line: firstLine(written, cell.id), column: 1 });
  const ok = flaws.length === 0 && reports.every((report) => report.state === 'done');
  return { file, ok, problems: [...problems, ...whatDidNotRun(notebook)], cells };
}

/** Reports the code that was never run, which would otherwise look as if it had succeeded. */
function whatDidNotRun(notebook: Notebook): FileResult['problems'] {
  const severity = 'warning' as const;
  const fences = inertFencesOf(notebook).map((fence) => ({ severity, ...fence, column: 1 }));
  if (notebook.cells.some(isRunnable)) return fences;
  const reason = notebook.cells.some((cell) => !isText(cell))
    ? 'its cells are all static or solutions'
    : 'a cell is a fence marked ts or wgsl at the start of a line, and this file has none';
  return [...fences, { severity, message: `Nothing ran: ${reason}.` }];
}

/** Each exercise takes its solution's text, and its place in the file, so that errors point there. */
function solved(notebook: Notebook): Notebook {
  const { cells, spelling } = notebook;
  const [answers, places] = [new Map<string, string>(), new Map(spelling?.cells)];
  for (const { id, cell, solution, checks } of exercisesOf(cells)) {
    if (!solution) throw new Error(`Exercise ${id} has no solution=${id} cell.`);
    if (checks.length === 0) throw new Error(`Exercise ${id} has no check=${id} cell.`);
    answers.set(id, solution.source);
    places.set(cell.id, places.get(solution.id)!);
  }
  return {
    ...notebook,
    cells: withAnswers(cells, answers),
    spelling: spelling && { ...spelling, cells: places },
  };
}

function firstLine(notebook: Notebook, cell: string): number {
  return notebook.spelling?.cells.get(cell)?.line ?? 1;
}

/** Writes an output of a notebook, and gives its path. */
type Save = (file: string, base64: string, extension: string) => Promise<string>;

/** Numbers the outputs by notebook name, so that two notebooks of one name share a count. */
function outputSaver(folder = '.'): Save {
  const counts = new Map<string, number>();
  return async (file, base64, extension) => {
    const { name } = parse(file);
    counts.set(name, (counts.get(name) ?? 0) + 1);
    const path = join(folder, `${name}-${counts.get(name)}.${extension}`);
    await writeFile(path, base64, 'base64');
    return path;
  };
}

function print({ file, problems, cells }: FileResult, options: RunOptions): void {
  for (const { kind, text, picture, saved = picture } of cells.flatMap((cell) => cell.outputs)) {
    if (kind !== 'log' && kind !== 'prints' && !options.json)
      console.log(plain(saved ? `${text} → ${saved}` : text));
  }
  for (const { severity, message, line, column } of problems) {
    const place = line === undefined ? file : `${file}:${line}:${column}`;
    console.error(plain(`${place}: ${severity === 'error' ? '' : `${severity}: `}${message}`));
  }
}
