// 16×32 results to a quad: four neighbours in a subgroup, which can read each other's registers.
// Each loads four of the rows for all, and eight columns for itself: 48 loads for 512 products.

import package::contraction::{
  work, tileAt, batchAt, rowsAt, columnsAt, termsOf, termsAt, leftBlock, rightBlock, accumulate,
  storeEight,
};
import package::sums::Block;

enable subgroups;
diagnostic(off, subgroup_uniformity);

// Every fourth invocation brings a tile, and its quad works on it. That is usually one tile to a
// quad, but WGSL does not promise which invocations form one.
@compute @workgroup_size(64)
fn productQuad(@builtin(global_invocation_id) id: vec3u, @builtin(subgroup_invocation_id) inSubgroup: u32) {
  let members = vec4u(quadBroadcast(id.x, 0), quadBroadcast(id.x, 1), quadBroadcast(id.x, 2), quadBroadcast(id.x, 3));
  // All four decide alike, here and below, so none ever misses a partner.
  for (var pending = dot(vec4u(members % 4 == vec4u()), vec4u(1, 2, 4, 8)); pending != 0; pending &= pending - 1) {
    let tile = tileAt(members[firstTrailingBit(pending)] / 4, vec2i(16, 32));
    if (tile.z < work.batches.count) { multiplyTile(tile, i32(inSubgroup % 4)); }
  }
}

fn multiplyTile(tile: vec3i, lane: i32) {
  let corner = tile.xy + vec2i(0, 8 * lane);
  let batch = batchAt(tile.z);
  let rows = rowsAt(tile.x + 4 * lane, batch);
  let columns = array(columnsAt(corner.y, batch), columnsAt(corner.y + 4, batch));
  var upper: array<Block, 4>;
  var lower: array<Block, 4>;
  let span = termsOf(tile.z);
  for (var first = span.x; first < span.y; first += 4) {
    let terms = termsAt(first);
    let near = rightBlock(columns[0], terms);
    let far = rightBlock(columns[1], terms);
    let m = leftBlock(rows, terms);
    accumulate(&upper,
      Block(quadBroadcast(m[0], 0), quadBroadcast(m[1], 0), quadBroadcast(m[2], 0), quadBroadcast(m[3], 0)),
      Block(quadBroadcast(m[0], 1), quadBroadcast(m[1], 1), quadBroadcast(m[2], 1), quadBroadcast(m[3], 1)),
      near, far);
    accumulate(&lower,
      Block(quadBroadcast(m[0], 2), quadBroadcast(m[1], 2), quadBroadcast(m[2], 2), quadBroadcast(m[3], 2)),
      Block(quadBroadcast(m[0], 3), quadBroadcast(m[1], 3), quadBroadcast(m[2], 3), quadBroadcast(m[3], 3)),
      near, far);
  }
  storeEight(upper, lower, corner, batch);
}
