// Turns each pixel's channels into bits, 32 to a word and the lowest first.

import package::tensors::{readSource, writeResult};

struct Input {
  channels: i32,
  // Of a pixel, and of the whole input.
  words: i32,
  allWords: i32,
}

@group(0) @binding(0) var<uniform> input: Input;

override ZERO_IS_SET: bool;

// One invocation for each word. Bits past the last channel stay zero.
@compute @workgroup_size(64)
fn packBits(@builtin(global_invocation_id) id: vec3u) {
  if (i32(id.x) >= input.allWords) { return; }
  let first = i32(id.x) % input.words * 32;
  let at = i32(id.x) / input.words * input.channels + first;
  var word = 0u;
  for (var bit = 0; bit < min(32, input.channels - first); bit++) {
    let value = readSource(vec4i(at + bit)).x;
    word |= u32(value > 0 || (ZERO_IS_SET && value == 0)) << u32(bit);
  }
  writeResult(vec4i(i32(id.x)), vec4u(word));
}
