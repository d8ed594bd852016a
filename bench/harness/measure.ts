import type { Candidate, Comparison, Comparisons, Peer, Reference } from './suite.ts';

/** How many numbers of a result are compared with its reference. */
const SAMPLES = 4096;

/** Median milliseconds. The target limits `ours / peer.time` or, without a peer, `ours`. */
export interface Row {
  work: string;
  ours: number;
  /** `spread` holds the middle half of the rounds' own ratios. It takes three rounds to have one. */
  peer?: { name: string; time: number; spread?: [low: number, high: number] };
  /** Left out where a ratio is only reported. */
  target?: number;
  /** Given when the figures are not milliseconds. */
  unit?: string;
}

export interface Failure {
  work: string;
  error: string;
}

export type Outcome = Row | Failure;

/** Measures the rows whose work or peer contains one of `words`. One failure does not end the rest. */
export async function measureAll(
  comparisons: Comparisons,
  words: string[],
  report: (outcome: Outcome) => unknown,
  announce?: (work: string) => void,
): Promise<void> {
  const isWanted = (text: string): boolean =>
    words.some((word) => text.toLowerCase().includes(word.toLowerCase()));
  for await (const comparison of comparisons) {
    const { work } = comparison;
    const present = comparison.peers?.filter((peer) => peer !== undefined) ?? [];
    const peers = present.filter(({ name }) => isWanted(work) || isWanted(name));
    if (peers.length === 0 && !isWanted(work)) continue;
    const budget = isWanted(work) ? comparison.budget : undefined;
    announce?.(work);
    const outcomes = await measure({ ...comparison, budget }, peers).catch((error: unknown) => [
      { work, error: String(error) },
    ]);
    for (const outcome of outcomes) await report(outcome);
  }
}

async function measure(comparison: Comparison, peers: Peer[]): Promise<Row[]> {
  const { work, ours, reference, budget, unit, warmUps = 3, repetitions = 15 } = comparison;
  const isAlone = peers.length === 0 && budget === undefined;
  if (isAlone && !reference) throw new Error('There is no peer or reference to check it against.');
  await time(ours);
  const expected = await ours.result();
  if (expected.length === 0) throw new Error('Our result is empty.');
  if (reference) requireRight(expected, reference);
  for (const peer of peers) {
    await time(peer);
    requireEqual(expected, await peer.result(), peer);
  }

  const candidates = [ours, ...peers];
  const times = candidates.map((): number[] => []);
  for (let round = 0; round < warmUps + repetitions; round++) {
    // The order rotates, so that drift and left-over garbage fall on all alike.
    for (let turn = 0; turn < candidates.length; turn++) {
      const index = (round + turn) % candidates.length;
      const elapsed = await time(candidates[index]!);
      if (round >= warmUps) times[index]!.push(elapsed);
    }
  }

  const [ourTime, ...peerTimes] = times.map((some) => quantile(some, 0.5)) as [number, ...number[]];
  if (isAlone) return [{ work, ours: ourTime }];
  const rows: Row[] = peers.map(({ name, target }, index) => ({
    work,
    ours: ourTime,
    peer: { name, time: peerTimes[index]!, spread: spreadOf(times[0]!, times[index + 1]!) },
    target,
  }));
  return budget === undefined ? rows : [...rows, { work, ours: ourTime, target: budget, unit }];
}

async function time(candidate: Candidate): Promise<number> {
  await candidate.prepare?.();
  const start = performance.now();
  await candidate.run();
  const elapsed = performance.now() - start;
  return candidate.elapsed?.() ?? elapsed;
}

function requireEqual(ours: ArrayLike<number>, theirs: ArrayLike<number>, peer: Peer): void {
  const { name, tolerance = 0 } = peer;
  if (ours.length !== theirs.length) {
    throw new Error(`We give ${ours.length} numbers, and ${name} gives ${theirs.length}.`);
  }
  for (let i = 0; i < ours.length; i++) {
    if (ours[i] === theirs[i] || Math.abs(ours[i]! - theirs[i]!) <= tolerance) continue;
    throw new Error(`At index ${i} we give ${ours[i]}, and ${name} gives ${theirs[i]}.`);
  }
}

function requireRight(ours: ArrayLike<number>, { length, at, tolerance = 0 }: Reference): void {
  if (ours.length !== length) {
    throw new Error(`We give ${ours.length} numbers, and the CPU gives ${length}.`);
  }
  // Steps of the golden ratio spread evenly, and keep to no one row, column or channel.
  const place = (sample: number): number => Math.floor(((sample * 0.6180339887) % 1) * length);
  for (const i of [...Array.from({ length: SAMPLES }, (_, sample) => place(sample)), length - 1]) {
    if (Math.abs(ours[i]! - at(i)) <= tolerance) continue;
    throw new Error(`At index ${i} we give ${ours[i]}, and the CPU gives ${at(i)}.`);
  }
}

function spreadOf(ours: number[], theirs: number[]): [number, number] | undefined {
  const ratios = ours.map((time, round) => time / theirs[round]!);
  return ratios.length < 3 ? undefined : [quantile(ratios, 0.25), quantile(ratios, 0.75)];
}

function quantile(values: number[], share: number): number {
  const sorted = values.toSorted((a, b) => a - b);
  const at = (sorted.length - 1) * share;
  const [below, above] = [sorted[Math.floor(at)]!, sorted[Math.ceil(at)]!];
  return below + (above - below) * (at % 1);
}
