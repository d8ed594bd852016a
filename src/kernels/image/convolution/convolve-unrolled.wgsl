// A weighted sum over a small window, a run of outputs at a time, with every loop written out.
// Each pixel is loaded once and keeps its name, so nothing is counted, tested or moved along.
// That halves a software adapter's time, at the price of one compilation for each size of window.
//
// For three weights, the generated `weighRun` goes:
//
//     let p0 = load(…); let p1 = load(…); let p2 = load(…);
//     store(…, w0 * p0 + w1 * p1 + w2 * p2 + bias);
//     let p3 = load(…);
//     store(…, w0 * p1 + w1 * p2 + w2 * p3 + bias);

import package::unrolled::{weighRun, RUN};

struct Window {
  // Along the axis, and across it.
  size: vec2i,
  bias: f32,
}

@group(0) @binding(3) var<uniform> window: Window;

@compute @workgroup_size(1, 64)
fn convolve(@builtin(global_invocation_id) id: vec3u) {
  let first = vec2i(id.xy) * vec2i(RUN, 1);
  weighRun(first, first - window.size / 2, window.bias);
}
