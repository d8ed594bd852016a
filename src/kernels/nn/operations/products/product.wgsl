// Four ways to share out a product. contraction.wgsl says where its operands are.

import package::contraction::{
  work, tileAt, batchAt, rowsAt, columnsAt, termsOf, termsAt, leftBlock, rightBlock, zeroPastEnd,
  accumulate, store, storeFour, storeEight,
};
import package::expression::evaluate;
import package::sums::{Block, Row};
import package::tensors::{readLeft, readBias, writeResult};

// 4×4 results to an invocation: 32 loads for 64 products.
@compute @workgroup_size(64)
fn productRegisters(@builtin(global_invocation_id) id: vec3u) {
  let tile = tileAt(id.x, vec2i(4, 4));
  if (tile.z >= work.batches.count) { return; }
  let batch = batchAt(tile.z);
  let rows = rowsAt(tile.x, batch);
  let columns = columnsAt(tile.y, batch);
  var sums: Block;
  let span = termsOf(tile.z);
  for (var first = span.x; first < span.y; first += 4) {
    let terms = termsAt(first);
    sums += rightBlock(columns, terms) * leftBlock(rows, terms);
  }
  store(sums, tile.x, tile.y, batch);
}

// 16×8 results to an invocation: 96 loads for 512 products.
@compute @workgroup_size(64)
fn productUnrolled(@builtin(global_invocation_id) id: vec3u) {
  let tile = tileAt(id.x, vec2i(16, 8));
  if (tile.z >= work.batches.count) { return; }
  let batch = batchAt(tile.z);
  let rows = array(rowsAt(tile.x, batch), rowsAt(tile.x + 4, batch), rowsAt(tile.x + 8, batch), rowsAt(tile.x + 12, batch));
  let columns = array(columnsAt(tile.y, batch), columnsAt(tile.y + 4, batch));
  var upper: array<Block, 4>;
  var lower: array<Block, 4>;
  let span = termsOf(tile.z);
  for (var first = span.x; first < span.y; first += 4) {
    let terms = termsAt(first);
    let near = rightBlock(columns[0], terms);
    let far = rightBlock(columns[1], terms);
    accumulate(&upper, leftBlock(rows[0], terms), leftBlock(rows[1], terms), near, far);
    accumulate(&lower, leftBlock(rows[2], terms), leftBlock(rows[3], terms), near, far);
  }
  storeEight(upper, lower, tile.xy, batch);
}

// Sixteen terms of 64 rows and of 64 columns, as blocks.
var<workgroup> lefts: array<Block, 64>;
var<workgroup> rights: array<Block, 64>;

// 64×64 results to a workgroup. Each invocation fetches one block of either operand, and all use them.
@compute @workgroup_size(64)
fn productWorkgroup(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
  let tile = tileAt(group.x, vec2i(64, 64));
  let batch = batchAt(tile.z);
  let rows = rowsAt(tile.x + 4 * i32(lane % 16), batch);
  let columns = columnsAt(tile.y + 4 * i32(lane % 16), batch);
  let own = 2 * vec2i(vec2u(lane / 8, lane % 8));
  var sums: array<Block, 4>;
  let span = termsOf(tile.z);
  for (var first = span.x; first < span.y; first += 16) {
    let fetched = first + 4 * i32(lane / 16);
    if (fetched < span.y) {
      let terms = termsAt(fetched);
      lefts[lane] = leftBlock(rows, terms);
      rights[lane] = rightBlock(columns, terms);
    }
    workgroupBarrier();
    for (var at = 0; at < min(64, 4 * (span.y - first)); at += 16) {
      accumulate(&sums, lefts[at + own.x], lefts[at + own.x + 1], rights[at + own.y], rights[at + own.y + 1]);
    }
    workgroupBarrier();
  }
  storeFour(sums, tile.xy + 4 * own, batch);
}

// 1×4 results to an invocation, for products with too few rows to fill a block.
@compute @workgroup_size(64)
fn productRow(@builtin(global_invocation_id) id: vec3u) {
  let tile = tileAt(id.x, vec2i(1, 4));
  if (tile.z >= work.batches.count) { return; }
  let batch = batchAt(tile.z);
  let rows = rowsAt(tile.x, batch);
  let columns = columnsAt(tile.y, batch);
  var sums: Row;
  let span = termsOf(tile.z);
  for (var first = span.x; first < span.y; first += 4) {
    let terms = termsAt(first);
    sums += rightBlock(columns, terms) * Row(zeroPastEnd(readLeft(rows.a.x + terms.a), terms));
  }
  writeResult(rows.b.x + columns.b, evaluate(vec4f(sums) + readBias(batch.w + columns.index)));
}
