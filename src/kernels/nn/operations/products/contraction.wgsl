// A matrix product whose rows, columns and terms are each a walk over several axes. With the right
// strides it is a product of matrices, a dense layer, or a convolution of any kind.
// It works on blocks of 4×4, so that every value loaded is used four times or more.

import package::expression::evaluate;
import package::sums::Block;
import package::tensors::{readLeft, readRight, readBias, writeResult};

// An axis is its length, then its strides: in `left` and `right` for terms, in one of them and in
// the result for rows and columns, and in all three for batches. The fastest axis comes first.
struct Walk {
  axes: array<vec4i, 4>,
  rank: i32,
  count: i32,
}

struct Contraction {
  rows: Walk,
  columns: Walk,
  terms: Walk,
  batches: Walk,
  // In `left`, `right` and the result.
  start: vec3i,
  // Where sums are split: the terms in a part, and the batches that come before the next part.
  run: i32,
  batchesInPart: i32,
}

@group(0) @binding(0) var<uniform> work: Contraction;

// Whether neighbouring rows or columns, rather than neighbouring terms, are neighbours in memory.
override LEFT_ACROSS = false;
override RIGHT_ACROSS: bool;
override TERM_AXES: i32;
// Whether the terms are no multiple of four.
override RAGGED: bool;
// Whether each sum is cut into parts, which count as further batches.
override SPLIT: bool;

const FOUR = vec4i(0, 1, 2, 3);

// Four rows, columns or terms: where they are in the two tensors that they belong to.
struct Four {
  a: vec4i,
  b: vec4i,
  index: vec4i,
}

// Indices past the end repeat the last one, so that no load needs a test.
fn locate(walk: Walk, first: i32, a: i32, b: i32) -> Four {
  let index = min(first + FOUR, vec4i(walk.count - 1));
  var four = Four(vec4i(a), vec4i(b), index);
  var rest = index;
  for (var i = 0; i < walk.rank - 1; i++) { rest = follow(&four, rest, walk.axes[i]); }
  advance(&four, rest, walk.axes[walk.rank - 1]);
  return four;
}

fn follow(four: ptr<function, Four>, rest: vec4i, axis: vec4i) -> vec4i {
  let next = vec4i(vec4u(rest) / u32(axis.x));
  advance(four, rest - next * axis.x, axis);
  return next;
}

fn advance(four: ptr<function, Four>, index: vec4i, axis: vec4i) {
  (*four).a += index * axis.y;
  (*four).b += index * axis.z;
}

// The same for the inner loop, where the number of axes is fixed at compile time.
fn termsAt(first: i32) -> Four {
  var rest = first + FOUR;
  var four = Four(vec4i(), vec4i(), rest);
  if (RAGGED) { rest = min(rest, vec4i(work.terms.count - 1)); }
  if (TERM_AXES > 1) { rest = follow(&four, rest, work.terms.axes[0]); }
  if (TERM_AXES > 2) { rest = follow(&four, rest, work.terms.axes[1]); }
  if (TERM_AXES > 3) { rest = follow(&four, rest, work.terms.axes[2]); }
  advance(&four, rest, work.terms.axes[TERM_AXES - 1]);
  return four;
}

// The first term of a batch, and the one after its last.
fn termsOf(batch: i32) -> vec2i {
  let first = batch / work.batchesInPart * work.run;
  return select(vec2i(0, work.terms.count), vec2i(first, min(first + work.run, work.terms.count)), SPLIT);
}

// The offsets of a batch, and in `w` that of its bias.
fn batchAt(batch: i32) -> vec4i {
  var at = work.start;
  var rest = batch;
  for (var i = 0; i < work.batches.rank; i++) {
    let axis = work.batches.axes[i];
    at += rest % axis.x * axis.yzw;
    rest /= axis.x;
  }
  return vec4i(at, batch * work.columns.count);
}

fn rowsAt(first: i32, batch: vec4i) -> Four { return locate(work.rows, first, batch.x, batch.z); }
fn columnsAt(first: i32, batch: vec4i) -> Four { return locate(work.columns, first, batch.y, 0); }

// Element [r][t] is term t of row r.
fn leftBlock(rows: Four, terms: Four) -> Block {
  let r = rows.a;
  let t = terms.a;
  var m: mat4x4f;
  if (LEFT_ACROSS) {
    m = transpose(mat4x4f(readLeft(r + t.x), readLeft(r + t.y), readLeft(r + t.z), readLeft(r + t.w)));
  } else {
    m = mat4x4f(readLeft(r.x + t), readLeft(r.y + t), readLeft(r.z + t), readLeft(r.w + t));
  }
  if (RAGGED) { m = mat4x4f(zeroPastEnd(m[0], terms), zeroPastEnd(m[1], terms), zeroPastEnd(m[2], terms), zeroPastEnd(m[3], terms)); }
  return Block(m);
}

fn zeroPastEnd(values: vec4f, terms: Four) -> vec4f {
  return select(vec4f(), values, terms.index < vec4i(work.terms.count));
}

// Element [t][c] is term t of column c.
fn rightBlock(columns: Four, terms: Four) -> Block {
  let c = columns.a;
  let t = terms.b;
  if (RIGHT_ACROSS) {
    return zeroRowsPastEnd(mat4x4f(readRight(c + t.x), readRight(c + t.y), readRight(c + t.z), readRight(c + t.w)), terms);
  }
  return zeroRowsPastEnd(transpose(mat4x4f(readRight(c.x + t), readRight(c.y + t), readRight(c.z + t), readRight(c.w + t))), terms);
}

// Zeros on the left are not enough for the terms past the end: zero times infinity is NaN.
fn zeroRowsPastEnd(m: mat4x4f, terms: Four) -> Block {
  let isPast = vec4(RAGGED) & (terms.index >= vec4i(work.terms.count));
  return Block(mat4x4f(m[0], select(m[1], vec4f(), isPast.y), select(m[2], vec4f(), isPast.z), select(m[3], vec4f(), isPast.w)));
}

// Adds the bias, applies the activation, and stores a block at these offsets of rows and columns.
fn writeBlock(sums: Block, rows: vec4i, columns: vec4i, bias: vec4f) {
  writeResult(rows.x + columns, evaluate(vec4f(sums[0]) + bias));
  writeResult(rows.y + columns, evaluate(vec4f(sums[1]) + bias));
  writeResult(rows.z + columns, evaluate(vec4f(sums[2]) + bias));
  writeResult(rows.w + columns, evaluate(vec4f(sums[3]) + bias));
}

// Stores a block unless it lies past the edge.
fn store(sums: Block, row: i32, column: i32, batch: vec4i) {
  if (row >= work.rows.count || column >= work.columns.count) { return; }
  let columns = columnsAt(column, batch);
  writeBlock(sums, rowsAt(row, batch).b, columns.b, readBias(batch.w + columns.index));
}

// Adds four terms to 8×8 results, as four blocks: two of rows, by the near and the far four columns.
fn accumulate(sums: ptr<function, array<Block, 4>>, top: Block, bottom: Block, near: Block, far: Block) {
  (*sums)[0] += near * top;
  (*sums)[1] += far * top;
  (*sums)[2] += near * bottom;
  (*sums)[3] += far * bottom;
}

fn storeFour(sums: array<Block, 4>, corner: vec2i, batch: vec4i) {
  for (var i = 0; i < 4; i++) { store(sums[i], corner.x + 4 * (i >> 1), corner.y + 4 * (i & 1), batch); }
}

// 16×8 results. Each row and column is located once, since with short sums that is much of the work.
fn storeEight(upper: array<Block, 4>, lower: array<Block, 4>, corner: vec2i, batch: vec4i) {
  let near = columnsAt(corner.y, batch);
  let far = columnsAt(corner.y + 4, batch);
  let nearBias = readBias(batch.w + near.index);
  let farBias = readBias(batch.w + far.index);
  let sums = array(upper[0], upper[1], upper[2], upper[3], lower[0], lower[1], lower[2], lower[3]);
  for (var i = 0; i < 4 && corner.x + 4 * i < work.rows.count; i++) {
    let rows = rowsAt(corner.x + 4 * i, batch).b;
    if (corner.y < work.columns.count) { writeBlock(sums[2 * i], rows, near.b, nearBias); }
    if (corner.y + 4 < work.columns.count) { writeBlock(sums[2 * i + 1], rows, far.b, farBias); }
  }
}

// The first row, first column and batch of a tile, where tiles are numbered row by row.
fn tileAt(tile: u32, size: vec2i) -> vec3i {
  let tiles = (vec2i(work.rows.count, work.columns.count) + size - 1) / size;
  let rest = i32(tile) / tiles.y;
  return vec3i(vec2i(rest % tiles.x, i32(tile) % tiles.y) * size, rest / tiles.x);
}
