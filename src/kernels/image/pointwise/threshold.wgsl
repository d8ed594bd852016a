// Compares each channel with a level, and picks one of two values.

import package::pixels::{load, store};

// binary, binaryInverse, truncate, toZero, toZeroInverse
override MODE = 0u;

struct Levels {
  // What is compared with. For 8-bit sources it lies between two levels, safe from rounding.
  boundary: f32,
  level: f32,
  maximum: f32,
}

@group(0) @binding(3) var<uniform> levels: Levels;

fn choose(pixel: vec4f) -> vec4f {
  let above = pixel > vec4f(levels.boundary);
  switch MODE {
    case 0: { return select(vec4f(0), vec4f(levels.maximum), above); }
    case 1: { return select(vec4f(levels.maximum), vec4f(0), above); }
    case 2: { return select(pixel, vec4f(levels.level), above); }
    case 3: { return select(vec4f(0), pixel, above); }
    default: { return select(pixel, vec4f(0), above); }
  }
}

@compute @workgroup_size(16, 8)
fn threshold(@builtin(global_invocation_id) id: vec3u) {
  let position = vec2i(id.xy);
  store(position, choose(load(position)));
}
