// The CPU's side of the log buffer: shares it between calls, reads it back, and sorts its records by
// call.

import {
  HEADER_WORDS,
  sectionCapacity,
  SECTIONS,
  sectionStart,
  logWords,
  RECORD_HEAD,
  type Section,
} from '../../wgsl/instrument/log-layout.ts';
import type { Site, Variable } from '../../wgsl/instrument/sites.ts';
import type { Triple } from '../../wgsl/reflect/reflection.ts';
import type { GpuContext } from '../device/context.ts';
import type { Block } from '../device/pool.ts';

/** Room for 1.4 million accesses. */
const HISTORY_WORDS = 2 ** 23;
const MOST_CALLS = 0xffff;

/** One dispatch or draw of a rewritten kernel. */
export interface LoggedCall {
  kernel: string;
  /** Names the kernel's text, for whoever compiled it. */
  label: string;
  sites: Site[];
  variables: Variable[];
  /** 1 by 1 by 1 for fragments. */
  workgroupSize: Triple;
  /** How many dimensions its grid has. */
  sides: number;
  loopLimit: number;
  /** The bytes of each buffer that it was given, or the size of each texture. */
  extents: Map<string, number | readonly number[]>;
}

/** The records of one call in one section: where each starts in `words`. */
export interface Records {
  words: Uint32Array;
  starts: number[];
  /** Records that did not fit. Exact only for prints, and there counted to the first call that lost some. */
  missed: number;
}

export type CallLog = LoggedCall & Record<Section, Records>;

export class Log {
  readonly #calls: { call: LoggedCall; resolve(log: CallLog | undefined): void }[] = [];
  readonly #block: Block<GPUBuffer>;

  private constructor(
    readonly context: GpuContext,
    readonly historyWords: number,
  ) {
    const { device, queue } = context;
    const usage = GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_SRC | GPUBufferUsage.COPY_DST;
    const size = 4 * logWords(historyWords);
    this.#block = queue.pool.acquire(`a log of ${size} bytes`, size, () =>
      device.createBuffer({ size, usage }),
    );
    queue.commands().clearBuffer(this.#block.raw, 0, 4 * HEADER_WORDS);
    queueMicrotask(() => void this.#close());
  }

  /** The calls that a script makes before it yields share one log, and one read-back. */
  static open(context: GpuContext, needsHistory: boolean): Log {
    const { log } = context;
    if (log && log.#calls.length < MOST_CALLS && (log.historyWords > 0 || !needsHistory))
      return log;
    return (context.log = new Log(context, needsHistory ? HISTORY_WORDS : 0));
  }

  get raw(): GPUBuffer {
    return this.#block.raw;
  }

  get nextSerial(): number {
    return this.#calls.length;
  }

  /** Resolves with the call's records, or with nothing if the device is gone. */
  add(call: LoggedCall): Promise<CallLog | undefined> {
    return new Promise((resolve) => this.#calls.push({ call, resolve }));
  }

  async #close(): Promise<void> {
    if (this.context.log === this) this.context.log = undefined;
    const logs = await this.#read().catch(() => undefined);
    this.context.queue.pool.release(this.#block);
    this.#calls.forEach(({ resolve }, serial) => resolve(logs?.[serial]));
  }

  async #read(): Promise<CallLog[]> {
    const historyStart = HEADER_WORDS + sectionStart('history');
    const front = await this.#words(0, historyStart);
    const usedBy = (section: Section): number => front[1 + SECTIONS.indexOf(section)]!;
    const historyLength = Math.min(usedBy('history'), logWords(this.historyWords) - historyStart);
    const history = historyLength > 0 ? await this.#words(historyStart, historyLength) : front;

    const logs = this.#calls.map(({ call }) => ({ ...call }) as CallLog);
    for (const [index, section] of SECTIONS.entries()) {
      const words =
        section === 'history' ? history : front.subarray(HEADER_WORDS + sectionStart(section));
      for (const log of logs) log[section] = { words, starts: [], missed: 0 };
      const end = Math.min(usedBy(section), sectionCapacity(section, this.historyWords));
      let serial = 0;
      for (
        let at = 0;
        at < end;
        at += RECORD_HEAD + logs[serial]!.sites[words[at]! & 0xffff]!.words
      ) {
        logs[(serial = words[at]! >>> 16)]![section].starts.push(at);
      }
      // Calls run in order, so any call before the last one that found room has lost no records.
      const missed = front[1 + SECTIONS.length + index]!;
      for (const log of logs.slice(serial, section === 'print' ? serial + 1 : undefined))
        log[section].missed = missed;
    }
    return logs;
  }

  #words(start: number, length: number): Promise<Uint32Array> {
    return this.context.queue.readUnchecked(
      4 * length,
      (encoder, staging) => encoder.copyBufferToBuffer(this.raw, 4 * start, staging, 0, 4 * length),
      (mapped) => new Uint32Array(mapped.slice(0)),
    );
  }
}

export function siteAt({ sites }: LoggedCall, { words }: Records, start: number): Site {
  return sites[words[start]! & 0xffff]!;
}

export function idAt({ words }: Records, start: number): Triple {
  return [words[start + 1]!, words[start + 2]!, words[start + 3]!];
}

/** Gives a record's values in turn. */
export function valuesAt({ words }: Records, start: number): () => number {
  let at = start + RECORD_HEAD;
  return () => words[at++]!;
}

/** By invocation, x fastest, and within one in the order written. */
export function inOrder({ words, starts }: Records): number[] {
  return starts.toSorted(
    (a, b) =>
      words[a + 3]! - words[b + 3]! ||
      words[a + 2]! - words[b + 2]! ||
      words[a + 1]! - words[b + 1]! ||
      a - b,
  );
}

export function invocationText({ sides }: LoggedCall, id: Triple): string {
  return sides === 1 ? String(id[0]) : `(${id.slice(0, sides).join(', ')})`;
}
