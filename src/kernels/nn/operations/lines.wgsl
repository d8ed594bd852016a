// Work along one axis. The tensor is seen as [outer, length, inner], and an invocation makes four
// elements of the result.

import package::tensors::{readSource, readTable, writeResult};

struct Lines {
  length: i32,
  inner: i32,
  // The length of a line of the result, and how many elements of a line make one of them.
  results: i32,
  run: i32,
  // How many results there are in all.
  count: i32,
  // What a sum is multiplied by, or what an element with no taps becomes.
  value: f32,
}

@group(0) @binding(0) var<uniform> lines: Lines;

override MAXIMUM = false;

struct Four {
  index: vec4i,
  // Where their lines start in the source, and how far along the result's lines they are.
  first: vec4i,
  along: vec4i,
}

fn fourAt(invocation: u32) -> Four {
  let index = min(4 * i32(invocation) + vec4i(0, 1, 2, 3), vec4i(lines.count - 1));
  let rest = index / lines.inner;
  let outer = rest / lines.results;
  return Four(index, (outer * lines.length - rest) * lines.inner + index, rest - outer * lines.results);
}

// One pass of a reduction: each run of a line becomes one element.
@compute @workgroup_size(64)
fn reduceLines(@builtin(global_invocation_id) id: vec3u) {
  if (4 * i32(id.x) >= lines.count) { return; }
  let four = fourAt(id.x);
  let start = four.along * lines.run;
  var total = readSource(four.first + start * lines.inner);
  for (var i = 1; i < lines.run; i++) {
    let value = readSource(four.first + min(start + i, vec4i(lines.length - 1)) * lines.inner);
    if (MAXIMUM) {
      total = package::formulas::maxOf(total, value, vec4f());
    } else {
      total += select(vec4f(), value, start + i < vec4i(lines.length));
    }
  }
  writeResult(four.index, total * lines.value);
}

// For each place along the result, where its taps start in this table, and then where the last ones
// end. A tap is two words: a place along the source, and the bits of a weight.
fn word(at: vec4i) -> vec4i { return bitcast<vec4i>(readTable(at)); }

// Each element is a weighted sum of some along its line: a resizing, a gathering or a padding.
@compute @workgroup_size(64)
fn resampleLines(@builtin(global_invocation_id) id: vec3u) {
  if (4 * i32(id.x) >= lines.count) { return; }
  let four = fourAt(id.x);
  let start = word(four.along);
  let end = word(four.along + 1);
  var total = select(vec4f(), vec4f(lines.value), start == end);
  for (var tap = start; any(tap < end); tap += 2) {
    let at = select(vec4i(lines.results + 1), tap, tap < end);
    let term = readSource(four.first + word(at) * lines.inner) * bitcast<vec4f>(word(at + 1));
    total += select(vec4f(), term, tap < end);
  }
  writeResult(four.index, total);
}
