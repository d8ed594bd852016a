// Changes a picture's length along one axis. Each output is a weighted sum of a few neighbouring
// pixels. Every line needs the same weights, so they are worked out once, on the CPU.

import package::pixels::{load, store, orient};

// For each output along the axis: the first pixel that it reads, and `taps` weights.
@group(0) @binding(3) var<storage, read> starts: array<i32>;
@group(0) @binding(4) var<storage, read> weights: array<f32>;
@group(0) @binding(5) var<uniform> taps: i32;

@compute @workgroup_size(8, 8)
fn resample(@builtin(global_invocation_id) id: vec3u) {
  let position = vec2i(id.xy);
  let start = starts[position.x];
  var sum = vec4f();
  for (var tap = 0; tap < taps; tap++) {
    sum += weights[position.x * taps + tap] * load(orient(vec2i(start + tap, position.y)));
  }
  store(orient(position), sum);
}
