import type { Pair } from '../../arguments.ts';

/** The outputs of one invocation. */
export const RUN = 16;

/** The module that `convolve-unrolled.wgsl` imports, for a window of this size. */
export function unroll([length, rows]: Pair): string {
  const taps = Array.from({ length: length * rows }, (_, i) => i);
  const lines = taps.map((i) => `let w${i} = weights[${i}];`);
  for (let along = 0; along < RUN + length - 1; along++) {
    for (let row = 0; row < rows; row++)
      lines.push(`let p${along}_${row} = load(orient(start + vec2i(${along}, ${row})));`);
    const output = along - (length - 1);
    if (output < 0) continue;
    const terms = taps.map((i) => `w${i} * p${output + (i % length)}_${Math.floor(i / length)}`);
    lines.push(`store(orient(first + vec2i(${output}, 0)), ${terms.join(' + ')} + bias);`);
  }
  return `import package::pixels::{load, store, orient};
const RUN = ${RUN};
@group(0) @binding(4) var<storage, read> weights: array<f32>;
fn weighRun(first: vec2i, start: vec2i, bias: f32) {
  ${lines.join('\n  ')}
}
`;
}
