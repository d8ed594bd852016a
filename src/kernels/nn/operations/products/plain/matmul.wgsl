// The matrix product as it is defined: each invocation adds up one element of the result.
//
// This is not the kernel that ran. That one follows below, and gives the same numbers, to rounding.
// It is faster because each of its invocations works on a block of results, so that a value that
// is loaded once is used many times. Here, every multiplication costs two loads.

struct Sizes {
  // `a` is rows × terms, `b` is terms × columns, and the result is rows × columns.
  rows: u32,
  terms: u32,
  columns: u32,
  // How far apart the matrices of a batch lie. 0 uses the same matrix for the whole batch.
  strideA: u32,
  strideB: u32,
}

// Whether an operand is stored with its rows and columns swapped.
override TRANSPOSE_A = false;
override TRANSPOSE_B = false;

@group(0) @binding(0) var<uniform> sizes: Sizes;
@group(0) @binding(1) var<storage> a: array<f32>;
@group(0) @binding(2) var<storage> b: array<f32>;
@group(0) @binding(3) var<storage, read_write> result: array<f32>;

@compute @workgroup_size(8, 8)
fn matmulPlain(@builtin(global_invocation_id) id: vec3u) {
  let column = id.x;
  let row = id.y;
  let batch = id.z;
  var sum = 0.0;
  for (var term = 0u; term < sizes.terms; term++) {
    // A matrix is stored row after row.
    let inA = select(row * sizes.terms + term, term * sizes.rows + row, TRANSPOSE_A);
    let inB = select(term * sizes.columns + column, column * sizes.terms + term, TRANSPOSE_B);
    sum += a[batch * sizes.strideA + inA] * b[batch * sizes.strideB + inB];
  }
  result[(batch * sizes.rows + row) * sizes.columns + column] = sum;
}
