// Wraps a real device so that its timestamps misbehave as those of real GPUs are reported to.

/** What one pass wrote, and whether it did any work. */
interface Pass {
  begin: bigint;
  end: bigint;
  isEmpty: boolean;
  /** Which submit it was part of. */
  batch?: number;
}

/** Gives the pair that is read instead. `reading` counts the readings since the passes ran. */
type Quirk = (pass: Pass, all: Pass[], reading: number) => [bigint, bigint];

const rounded = (time: bigint) => time - (time % 1_000_000n);

export const QUIRKS = {
  'right timestamps': ({ begin, end }) => [begin, end],
  'none on empty passes': ({ begin, end, isEmpty }) => (isEmpty ? [0n, 0n] : [begin, end]),
  'a coarse clock': ({ begin, end }) => [rounded(begin), rounded(end)],
  'passes that all begin at once': ({ end, batch }, all) => [
    all.find((pass) => pass.batch === batch)!.begin,
    end,
  ],
  'timestamps that arrive late': ({ begin, end }, _, reading) => [begin, reading ? end : 0n],
  zeros: () => [0n, 0n],
  'zeros at the beginning': ({ end }) => [0n, end],
  'reversed pairs': ({ begin, end }) => [end + 1n, begin],
  'a clock that races': ({ begin, end }) => [begin, begin + (end - begin) * 10_000n],
} satisfies Record<string, Quirk>;

export interface QuirkyDevice {
  device: GPUDevice;
  /** How many dispatches each submit held. */
  batches: number[];
}

/** Without a quirk, the device has no timestamps. */
export async function quirkyDevice(quirk?: Quirk): Promise<QuirkyDevice> {
  const adapter = (await navigator.gpu.requestAdapter())!;
  const device = await adapter.requestDevice({ requiredFeatures: quirk && ['timestamp-query'] });
  const batches: number[] = [];
  const worked = new Set<number>();
  const batchOf = new Map<number, number>();
  const resolved = new WeakSet<GPUBuffer>();
  let [dispatches, reading] = [0, 0];

  const distortNextRead = (staging: GPUBuffer) => {
    staging.getMappedRange = (...range) => {
      Reflect.deleteProperty(staging, 'getMappedRange');
      const times = new BigUint64Array(staging.getMappedRange(...range).slice(0));
      const all = Array.from({ length: times.length / 2 }, (_, index) => ({
        begin: times[2 * index]!,
        end: times[2 * index + 1]!,
        isEmpty: !worked.has(2 * index),
        batch: batchOf.get(2 * index),
      }));
      const distorted = all.flatMap((pass) => quirk!(pass, all, reading));
      reading++;
      return BigUint64Array.from(distorted).buffer;
    };
  };

  after(device, 'createCommandEncoder', (encoder: GPUCommandEncoder) => {
    after(encoder, 'beginComputePass', (pass, descriptor) => {
      const index = descriptor?.timestampWrites?.beginningOfPassWriteIndex;
      worked.delete(index);
      batchOf.set(index, batches.length);
      reading = 0;
      after(pass, 'dispatchWorkgroups', () => (dispatches++, worked.add(index)));
    });
    after(encoder, 'resolveQuerySet', (_, _set, _first, _count, buffer) => resolved.add(buffer));
    after(encoder, 'copyBufferToBuffer', (_, from, _offset, to) => {
      if (resolved.has(from)) distortNextRead(to);
    });
  });
  after(device.queue, 'submit', (_, commands) => {
    if (commands.length === 0) return;
    batches.push(dispatches);
    dispatches = 0;
  });
  return { device, batches };
}

/** Calls `listener` with the result and the arguments of each call of a method. */
export function after(object: any, method: string, listener: (...values: any[]) => unknown): void {
  const original = object[method].bind(object);
  object[method] = (...values: unknown[]) => {
    const result = original(...values);
    listener(result, ...values);
    return result;
  };
}
