import type { Job, Texture } from '../../../runtime/toolkit.ts';
import text from './area.wgsl?raw';
import { pairOf, readWindow, type Pair, type Sides } from '../../arguments.ts';
import { filter, type FilterOptions, type Plan } from '../core/filter.ts';
import { hasByteLevels } from '../core/formats.ts';
import {
  runPass,
  runSeparable,
  scratch,
  type Axis,
  type Input,
  type Output,
} from '../core/pass.ts';

/** The options of the filters over a rectangular window. */
export interface WindowOptions extends FilterOptions {
  /** The window's odd width and height: one number, or `[x, y]`. */
  size: Sides;
}

const OPERATIONS = ['sum', 'min', 'max'] as const;

/** A window that slides along one axis. */
interface Slide {
  operation: (typeof OPERATIONS)[number];
  length: number;
  before: number;
  inLevels?: boolean;
  divisor?: number;
}

/** The mean of the window around each pixel. The cost does not grow with the window. */
export function boxBlur(source: Texture, options: WindowOptions): Texture {
  return filter('boxBlur', source, options, ['size'], (job) => {
    const size = readWindow(job.name, options.size);
    return planAxes(job, size, (input, output, axis) =>
      slide(job, input, output, axis, {
        ...centred(size[axis]),
        ...averaging(source, axis, size[0] * size[1]),
      }),
    );
  });
}

/** A mean whose weights fall evenly from the centre, as in 1 2 3 2 1. The cost does not grow with the window. */
export function tentBlur(source: Texture, options: WindowOptions): Texture {
  return filter('tentBlur', source, options, ['size'], (job) => {
    const size = readWindow(job.name, options.size);
    const lengths = pairOf((axis) => (size[axis] + 1) / 2);
    // A tent is a box of boxes, each half as long.
    return planAxes(job, size, (input, output, axis) => {
      const { operation, inLevels, divisor } = averaging(
        source,
        axis,
        (lengths[0] * lengths[1]) ** 2,
      );
      const length = lengths[axis];
      const longer = pairOf((i) => output.size[i] + (i === axis ? length - 1 : 0));
      const boxes = scratch(job, longer, output);
      slide(job, input, boxes, axis, { operation, length, before: length - 1, inLevels });
      const sums: Input = { texture: boxes.texture, offset: [0, 0], edge: 'clamp' };
      slide(job, sums, output, axis, { operation, length, before: 0, divisor });
      boxes.texture.destroy();
    });
  });
}

/** The least value of each channel in the window around each pixel. The cost does not grow with the window. */
export function areaMin(source: Texture, options: WindowOptions): Texture {
  return filter('areaMin', source, options, ['size'], (job) =>
    planExtreme(job, 'min', readWindow(job.name, options.size)),
  );
}

/** The greatest value of each channel in the window around each pixel. The cost does not grow with the window. */
export function areaMax(source: Texture, options: WindowOptions): Texture {
  return filter('areaMax', source, options, ['size'], (job) =>
    planExtreme(job, 'max', readWindow(job.name, options.size)),
  );
}

/** @internal */
export function planExtreme(job: Job, operation: 'min' | 'max', size: Pair): Plan {
  return planAxes(job, size, (input, output, axis) =>
    slide(job, input, output, axis, { operation, ...centred(size[axis]) }),
  );
}

function centred(length: number): Pick<Slide, 'length' | 'before'> {
  return { length, before: length >> 1 };
}

/** Sums are divided once, at the very end. */
function averaging(source: Texture, axis: Axis, weight: number): Omit<Slide, 'length' | 'before'> {
  const inLevels = hasByteLevels(source.format);
  if (axis === 0) return { operation: 'sum', inLevels };
  return { operation: 'sum', divisor: inLevels ? 255 * weight : weight };
}

function planAxes(job: Job, size: Pair, step: (from: Input, to: Output, axis: Axis) => void): Plan {
  const radius = size[1] >> 1;
  return {
    run: (input, output) =>
      runSeparable(job, input, output, [-radius, output.size[1] - 1 + radius], step),
  };
}

function slide(job: Job, input: Input, output: Output, axis: Axis, how: Slide): void {
  const { operation, length, before, inLevels = false, divisor = 1 } = how;
  const window = { length, before, divisor };
  const constants = { OPERATION: OPERATIONS.indexOf(operation), IN_LEVELS: inLevels };
  const pass = { text, axis, block: [length, 1] as const, constants };
  const tails = scratch(job, output.size, output);
  runPass(job, input, tails, { ...pass, entry: 'findTails', bindings: { window } });
  runPass(job, input, output, {
    ...pass,
    entry: 'addHeads',
    bindings: { window, tails: tails.texture },
  });
  tails.texture.destroy();
}
