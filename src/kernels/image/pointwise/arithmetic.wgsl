// Combines two pictures, pixel by pixel. The second has an offset and an edge of its own.

import package::pixels::{load, store, locate, ZERO};
import package::second::fetch as fetchOther;

// add, subtract, multiply, divide
override OPERATION: u32;
override OTHER_EDGE: u32;
override CLAMPS: bool;

struct Terms {
  otherOffset: vec2i,
  otherLast: vec2i,
  scaleA: f32,
  scaleB: f32,
  bias: f32,
  lowest: f32,
  highest: f32,
}

@group(0) @binding(3) var<uniform> terms: Terms;

fn loadOther(position: vec2i) -> vec4f {
  let wanted = position + terms.otherOffset;
  let found = locate(wanted, terms.otherLast, OTHER_EDGE);
  return select(fetchOther(found), vec4f(0), OTHER_EDGE == ZERO && any(found != wanted));
}

fn combine(a: vec4f, b: vec4f) -> vec4f {
  switch OPERATION {
    case 0: { return a + b; }
    case 1: { return a - b; }
    case 2: { return a * b; }
    // WGSL lets a division by zero give anything, so it is defined here.
    default: { return select(a / b, vec4f(0), b == vec4f(0)); }
  }
}

fn limited(value: vec4f) -> vec4f {
  if CLAMPS { return clamp(value, vec4f(terms.lowest), vec4f(terms.highest)); }
  return value;
}

@compute @workgroup_size(16, 8)
fn arithmetic(@builtin(global_invocation_id) id: vec3u) {
  let position = vec2i(id.xy);
  let result = combine(terms.scaleA * load(position), terms.scaleB * loadOther(position));
  store(position, limited(result + terms.bias));
}
