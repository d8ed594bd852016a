// The median of nine, without sorting all nine. Sort each row of three. The median is then the
// middle one of: the greatest low, the middle middle, and the least high.
//
// An invocation walks down a strip two pixels wide, so each sorted row serves three outputs, and
// four loads serve two rows of three.

import package::pixels::{load, store};
import package::keys::{toKey, fromKey};

override ROWS: i32;

struct Sorted {
  low: vec4i,
  middle: vec4i,
  high: vec4i,
}

struct Row {
  left: Sorted,
  right: Sorted,
}

// Adds a third value to two that are in order.
fn insert(low: vec4i, high: vec4i, value: vec4i) -> Sorted {
  return Sorted(min(low, value), max(low, min(high, value)), max(high, value));
}

fn middleOf(a: vec4i, b: vec4i, c: vec4i) -> vec4i {
  return max(min(a, b), min(max(a, b), c));
}

fn row(start: vec2i) -> Row {
  let a = toKey(load(start));
  let b = toKey(load(start + vec2i(1, 0)));
  let low = min(a, b);
  let high = max(a, b);
  return Row(
    insert(low, high, toKey(load(start - vec2i(1, 0)))),
    insert(low, high, toKey(load(start + vec2i(2, 0)))),
  );
}

fn medianOf(a: Sorted, b: Sorted, c: Sorted) -> vec4f {
  return fromKey(middleOf(
    max(max(a.low, b.low), c.low),
    middleOf(a.middle, b.middle, c.middle),
    min(min(a.high, b.high), c.high),
  ));
}

@compute @workgroup_size(64)
fn median(@builtin(global_invocation_id) id: vec3u) {
  let top = vec2i(id.xy) * vec2i(2, ROWS);
  var above = row(top - vec2i(0, 1));
  var here = row(top);
  for (var y = 0; y < ROWS; y++) {
    let below = row(top + vec2i(0, y + 1));
    store(top + vec2i(0, y), medianOf(above.left, here.left, below.left));
    store(top + vec2i(1, y), medianOf(above.right, here.right, below.right));
    above = here;
    here = below;
  }
}
