// The sum, minimum or maximum of a sliding window, at a cost that does not depend on its length
// (the method of van Herk, Gil and Werman).
//
// Cut the line into blocks as long as the window. Every window is then the tail of one block and
// the head of the next:
//
//     blocks   | a b c d e | f g h i j |
//     window         c d e   f g
//
// One walk backwards through a block gives all its tails, and one walk forwards all its heads.
// Unlike a running sum this never subtracts, so a huge value spoils only the windows that hold it.

import package::pixels::{load, store, orient, frame};

// sum, minimum, maximum
override OPERATION = 0u;
// Counts 8-bit values as whole levels, whose sums are exact in any order.
override IN_LEVELS = false;

struct Window {
  length: i32,
  // How many of its pixels come before the output's own.
  before: i32,
  divisor: f32,
}

@group(0) @binding(3) var<uniform> window: Window;
@group(0) @binding(4) var tails: texture_2d<f32>;

fn combine(a: vec4f, b: vec4f) -> vec4f {
  switch OPERATION {
    case 0: { return a + b; }
    case 1: { return min(a, b); }
    default: { return max(a, b); }
  }
}

// The first pixel in the window of the output `along` on `line`.
fn pixel(along: i32, line: i32) -> vec4f {
  let value = load(orient(vec2i(along - window.before, line)));
  return select(value, round(value * 255), IN_LEVELS);
}

@compute @workgroup_size(1, 64)
fn findTails(@builtin(global_invocation_id) id: vec3u) {
  let line = i32(id.y);
  let first = i32(id.x) * window.length;
  let last = first + window.length - 1;
  var tail = pixel(last, line);
  store(orient(vec2i(last, line)), tail);
  for (var along = last - 1; along >= first; along--) {
    tail = combine(tail, pixel(along, line));
    store(orient(vec2i(along, line)), tail);
  }
}

@compute @workgroup_size(1, 64)
fn addHeads(@builtin(global_invocation_id) id: vec3u) {
  let line = i32(id.y);
  let first = i32(id.x) * window.length;
  let end = min(first + window.length, orient(frame.size).x);
  // The first window is a whole block, and has no head.
  let start = orient(vec2i(first, line));
  store(start, textureLoad(tails, start, 0) / window.divisor);
  var head = pixel(first + window.length, line);
  for (var along = first + 1; along < end; along++) {
    let position = orient(vec2i(along, line));
    store(position, combine(textureLoad(tails, position, 0), head) / window.divisor);
    head = combine(head, pixel(along + window.length, line));
  }
}
