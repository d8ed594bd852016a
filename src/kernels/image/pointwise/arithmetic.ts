import type { Texture } from '../../../runtime/toolkit.ts';
import {
  pairOf,
  readChoice,
  readNumber,
  readOffset,
  requirePicture,
  type Sides,
} from '../../arguments.ts';
import text from './arithmetic.wgsl?raw';
import { filter, type FilterOptions } from '../core/filter.ts';
import { readerModule } from '../core/formats.ts';
import { EDGES, lastPixel, runPass, type Edge, type Input } from '../core/pass.ts';

/** The options of `add`, `subtract`, `multiply` and `divide`. A new result has the size and format of `a`. */
export interface ArithmeticOptions extends FilterOptions {
  /** Multiplies `a` first. 1 by default. */
  scaleA?: number;
  /** Multiplies `b` first. 1 by default. */
  scaleB?: number;
  /** Added to the result. 0 by default. */
  bias?: number;
  /** The least result, after the bias. */
  min?: number;
  /** The greatest result, after the bias. */
  max?: number;
  /** Replaces `offset` for `a`. */
  offsetA?: Sides;
  /** Replaces `offset` for `b`. */
  offsetB?: Sides;
  /** Replaces `edge` for `a`. */
  edgeA?: Edge;
  /** Replaces `edge` for `b`. */
  edgeB?: Edge;
}

const OPERATIONS = ['add', 'subtract', 'multiply', 'divide'] as const;
const OPTIONS = ['scaleA', 'scaleB', 'bias', 'min', 'max', 'offsetA', 'offsetB', 'edgeA', 'edgeB'];
const LARGEST_F32 = (2 - 2 ** -23) * 2 ** 127;

/** `scaleA`·a + `scaleB`·b + `bias` in each channel, clamped to `min`..`max`. */
export function add(a: Texture, b: Texture, options: ArithmeticOptions = {}): Texture {
  return arithmetic('add', a, b, options);
}

/** `scaleA`·a − `scaleB`·b + `bias` in each channel, clamped to `min`..`max`. */
export function subtract(a: Texture, b: Texture, options: ArithmeticOptions = {}): Texture {
  return arithmetic('subtract', a, b, options);
}

/** `scaleA`·a × `scaleB`·b + `bias` in each channel, clamped to `min`..`max`. */
export function multiply(a: Texture, b: Texture, options: ArithmeticOptions = {}): Texture {
  return arithmetic('multiply', a, b, options);
}

/** `scaleA`·a ÷ (`scaleB`·b) + `bias` in each channel, clamped to `min`..`max`. A quotient by zero is 0. */
export function divide(a: Texture, b: Texture, options: ArithmeticOptions = {}): Texture {
  return arithmetic('divide', a, b, options);
}

function arithmetic(
  name: (typeof OPERATIONS)[number],
  a: Texture,
  b: Texture,
  options: ArithmeticOptions,
): Texture {
  requirePicture(name, 'a', a);
  requirePicture(name, 'b', b);
  return filter(name, a, options, OPTIONS, (job) => {
    const { scaleA = 1, scaleB = 1, bias = 0, min = -Infinity, max = Infinity } = options;
    const lowest = min === -Infinity ? -LARGEST_F32 : readNumber(name, 'min', min);
    const highest = max === Infinity ? LARGEST_F32 : readNumber(name, 'max', max);
    if (lowest > highest) throw new RangeError(`${name}: 'min' (${min}) is above 'max' (${max}).`);
    for (const [option, value] of Object.entries({ scaleA, scaleB, bias }))
      readNumber(name, option, value);
    const [inputA, inputB] = [readInput(name, a, options, 'A'), readInput(name, b, options, 'B')];
    const second = readerModule(job, 'other', 4, b.format);
    return {
      reads: [b],
      run(_, output, cut) {
        const moved = (input: Input): Input => ({
          ...input,
          offset: pairOf((i) => input.offset[i] + cut[i]),
        });
        const [first, other] = [moved(inputA), moved(inputB)];
        const place = { otherOffset: other.offset, otherLast: lastPixel(b) };
        runPass(job, first, output, {
          text,
          entry: 'arithmetic',
          modules: { second },
          bindings: { other: b, terms: { ...place, scaleA, scaleB, bias, lowest, highest } },
          constants: {
            OPERATION: OPERATIONS.indexOf(name),
            OTHER_EDGE: EDGES.indexOf(other.edge),
            CLAMPS: min > -Infinity || max < Infinity,
          },
        });
      },
    };
  });
}

function readInput(
  name: string,
  texture: Texture,
  options: ArithmeticOptions,
  side: 'A' | 'B',
): Input {
  const edge = options[`edge${side}`] ?? options.edge ?? 'clamp';
  readChoice(name, `edge${side}`, edge, EDGES);
  const offset = readOffset(name, `offset${side}`, options[`offset${side}`] ?? options.offset);
  return { texture, offset, edge };
}
