// Dilation: the greatest of pixel + height under a probe. Erosion is the dilation of the negative
// picture, negated, which is the least of pixel - height.

import package::pixels::{load, store};

// 1 dilates, and -1 erodes.
override SIGN: f32;

// A place that the probe covers.
struct Tap {
  offset: vec2i,
  height: f32,
}

@group(0) @binding(3) var<storage, read> taps: array<Tap>;

fn raised(position: vec2i, tap: Tap) -> vec4f {
  return SIGN * load(position + tap.offset) + tap.height;
}

@compute @workgroup_size(16, 8)
fn probe(@builtin(global_invocation_id) id: vec3u) {
  let position = vec2i(id.xy);
  var greatest = raised(position, taps[0]);
  for (var i = 1u; i < arrayLength(&taps); i++) {
    greatest = max(greatest, raised(position, taps[i]));
  }
  store(position, SIGN * greatest);
}
