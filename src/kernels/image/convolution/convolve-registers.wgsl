// A weighted sum over a window, eight outputs at a time. Neighbouring outputs need nearly the same
// pixels, so an invocation holds a run of them and slides it along: each weight costs one load.
// A matrix serves as four pixels side by side.

import package::pixels::{load, store, orient};

struct Window {
  // Along the axis, and across it.
  size: vec2i,
  bias: f32,
}

@group(0) @binding(3) var<uniform> window: Window;
@group(0) @binding(4) var<storage, read> weights: array<f32>;

fn pixel(start: vec2i, along: i32) -> vec4f {
  return load(orient(start + vec2i(along, 0)));
}

fn fourPixels(start: vec2i, i: i32) -> mat4x4f {
  return mat4x4f(pixel(start, i), pixel(start, i + 1), pixel(start, i + 2), pixel(start, i + 3));
}

// Adds four weights' worth to four sums, from the seven pixels a[1] to b[3].
fn weigh(sums: mat4x4f, a: mat4x4f, b: mat4x4f, w: vec4f) -> mat4x4f {
  return mat4x4f(
    sums[0] + w.x * a[1] + w.y * a[2] + w.z * a[3] + w.w * b[0],
    sums[1] + w.x * a[2] + w.y * a[3] + w.z * b[0] + w.w * b[1],
    sums[2] + w.x * a[3] + w.y * b[0] + w.z * b[1] + w.w * b[2],
    sums[3] + w.x * b[0] + w.y * b[1] + w.z * b[2] + w.w * b[3],
  );
}

// Not a loop: indexing a matrix by a variable would move it from registers to memory.
fn storeFour(first: vec2i, sums: mat4x4f) {
  store(orient(first), sums[0] + window.bias);
  store(orient(first + vec2i(1, 0)), sums[1] + window.bias);
  store(orient(first + vec2i(2, 0)), sums[2] + window.bias);
  store(orient(first + vec2i(3, 0)), sums[3] + window.bias);
}

@compute @workgroup_size(1, 64)
fn convolve(@builtin(global_invocation_id) id: vec3u) {
  let first = vec2i(id.xy) * vec2i(8, 1);
  let size = window.size;
  var left = mat4x4f();
  var right = mat4x4f();
  for (var row = 0; row < size.y; row++) {
    let start = first - size / 2 + vec2i(0, row);
    var a = mat4x4f(vec4f(), pixel(start, 0), pixel(start, 1), pixel(start, 2));
    var b = fourPixels(start, 3);
    var tap = 0;
    // Four weights at a time, and then the rest one by one.
    for (; tap + 4 <= size.x; tap += 4) {
      let i = row * size.x + tap;
      let w = vec4f(weights[i], weights[i + 1], weights[i + 2], weights[i + 3]);
      let c = fourPixels(start, tap + 7);
      left = weigh(left, a, b, w);
      right = weigh(right, b, c, w);
      a = b;
      b = c;
    }
    for (; tap < size.x; tap++) {
      a = mat4x4f(a[1], a[2], a[3], b[0]);
      b = mat4x4f(b[1], b[2], b[3], pixel(start, tap + 7));
      let weight = weights[row * size.x + tap];
      left += weight * a;
      right += weight * b;
    }
  }
  storeFour(first, left);
  storeFour(first + vec2i(4, 0), right);
}
