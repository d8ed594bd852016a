// A weighted sum over a window, one output for each invocation. A workgroup loads a stretch of the
// line into its own memory once, and all its invocations take their pixels from there.

import package::pixels::{load, store, orient};

struct Window {
  // Along the axis, and across it.
  size: vec2i,
  bias: f32,
}

@group(0) @binding(3) var<uniform> window: Window;
@group(0) @binding(4) var<storage, read> weights: array<f32>;

const WIDTH = 64;
var<workgroup> tile: array<vec4f, 2 * WIDTH>;

@compute @workgroup_size(WIDTH)
fn convolve(@builtin(global_invocation_id) id: vec3u, @builtin(local_invocation_index) index: u32) {
  let position = vec2i(id.xy);
  let lane = i32(index);
  var sum = vec4f();
  for (var row = 0; row < window.size.y; row++) {
    // One tile serves WIDTH weights, so a longer row takes several.
    for (var done = 0; done < window.size.x; done += WIDTH) {
      let start = position - window.size / 2 + vec2i(done, row);
      let taps = min(WIDTH, window.size.x - done);
      tile[lane] = load(orient(start));
      if lane < taps - 1 {
        tile[lane + WIDTH] = load(orient(start + vec2i(WIDTH, 0)));
      }
      workgroupBarrier();
      for (var tap = 0; tap < taps; tap++) {
        sum += weights[row * window.size.x + done + tap] * tile[lane + tap];
      }
      // Nobody may refill the tile while others still read it.
      workgroupBarrier();
    }
  }
  store(orient(position), sum + window.bias);
}
