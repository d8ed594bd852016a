// One pass of a reduction: each span of `items` becomes one total. The passes repeat on the totals
// until one is left. Items are combined in order, so `combine` has only to be associative.

import package::operation::{Item, Total, lift, combine};

@group(0) @binding(0) var<storage, read> items: array<Item>;
@group(0) @binding(1) var<storage, read_write> totals: array<Total>;

override RUN: u32;
const LANES = 256u;

fn foldRun(run: u32) -> Total {
  let start = run * RUN;
  let end = min(start + RUN, arrayLength(&items));
  var total = lift(items[start]);
  var i = start + 1;
  // Four at a time, to spend less on the loop itself.
  for (; i + 4 <= end; i += 4) {
    let first = combine(lift(items[i]), lift(items[i + 1]));
    let second = combine(lift(items[i + 2]), lift(items[i + 3]));
    total = combine(total, combine(first, second));
  }
  for (; i < end; i++) {
    total = combine(total, lift(items[i]));
  }
  return total;
}

// A span is one invocation's run. Nothing is shared, so nothing waits.
@compute @workgroup_size(64)
fn foldRuns(@builtin(global_invocation_id) id: vec3u) {
  totals[id.x] = foldRun(id.x);
}

var<workgroup> partial: array<Total, LANES>;

// A span is the runs of a whole workgroup, joined by a tree in workgroup memory.
@compute @workgroup_size(LANES)
fn foldTiles(@builtin(workgroup_id) tile: vec3u, @builtin(local_invocation_index) lane: u32) {
  let runs = (arrayLength(&items) + RUN - 1) / RUN;
  let busy = min(LANES, runs - tile.x * LANES);
  if (lane < busy) {
    partial[lane] = foldRun(tile.x * LANES + lane);
  }
  // Each round joins neighbouring pairs, and so halves the number of totals.
  for (var gap = 1u; gap < LANES; gap *= 2) {
    workgroupBarrier();
    let left = 2 * gap * lane;
    if (left + gap < busy) {
      partial[left] = combine(partial[left], partial[left + gap]);
    }
  }
  if (lane == 0) {
    totals[tile.x] = partial[0];
  }
}
