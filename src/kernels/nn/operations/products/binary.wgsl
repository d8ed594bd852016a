// Convolution with weights of one bit. Where the input is made of bits too, a word holds 32 channels,
// and one count of bits does the work of 32 products.

import package::tensors::{readSource, readBits, readWeights, writeResult};
import package::windows::{windows, placeAt, KIND};

// KIND is the mode: `weights`, `xnor` or `and`.
const WEIGHTS = 0;
const AND = 2;

struct Input {
  channels: i32,
  words: i32,
}

@group(0) @binding(1) var<uniform> input: Input;

const FOUR = vec4i(0, 1, 2, 3);

// For four output channels, whose weights for this pixel start at `first`: the input, signed by the bits.
fn weighFloats(pixel: i32, first: vec4i) -> vec4f {
  var sums = vec4f();
  for (var word = 0; word < input.words; word++) {
    let weights = readWeights(first + word);
    for (var bit = 0; bit < min(32, input.channels - 32 * word); bit++) {
      let value = readSource(vec4i(pixel * input.channels + 32 * word + bit));
      sums += select(-value, value, (weights & vec4u(1u << u32(bit))) != vec4u());
    }
  }
  return sums;
}

// The same for an input of bits, four words at a time.
fn weighBits(pixel: i32, first: vec4i) -> vec4f {
  var counts = vec4u();
  for (var word = 0; word < input.words; word += 4) {
    let words = min(word + FOUR, vec4i(input.words - 1));
    let left = vec4u(max(input.channels - 32 * (word + FOUR), vec4i()));
    let mask = select((vec4u(1) << left) - 1, vec4u(0xffffffff), left >= vec4u(32));
    let bits = vec4u(readBits(pixel * input.words + words));
    counts += vec4u(
      count(bits, readWeights(first.x + words), mask),
      count(bits, readWeights(first.y + words), mask),
      count(bits, readWeights(first.z + words), mask),
      count(bits, readWeights(first.w + words), mask),
    );
  }
  // Equal bits give +1, and the differing ones that were counted give -1.
  return select(f32(input.channels) - 2 * vec4f(counts), vec4f(counts), KIND == AND);
}

fn count(bits: vec4u, weights: vec4u, mask: vec4u) -> u32 {
  return dot(countOneBits(select(bits ^ weights, bits & weights, KIND == AND) & mask), vec4u(1));
}

@compute @workgroup_size(64)
fn convolveBits(@builtin(global_invocation_id) id: vec3u) {
  let place = placeAt(id.x, windows.count);
  if (place.batch >= windows.batches) { return; }
  let taps = windows.taps.y * windows.taps.z;
  var sums = vec4f();
  for (var tap = 0; tap < taps; tap++) {
    let at = (windows.start + place.pixel * windows.stride).yz + vec2i(tap / windows.taps.z, tap % windows.taps.z) * windows.dilation.yz;
    if (any(at < vec2i()) || any(at >= windows.size.yz)) { continue; }
    let pixel = (place.batch * windows.size.y + at.x) * windows.size.z + at.y;
    let first = (place.channels * taps + tap) * input.words;
    if (KIND == WEIGHTS) { sums += weighFloats(pixel, first); } else { sums += weighBits(pixel, first); }
  }
  writeResult(windows.offset + place.batch * windows.batchStride + dot(place.pixel, windows.strides) + place.channels, sums);
}
