// How every filter reads and writes. A kernel counts positions from the corner of the clip, and
// `load` and `store` take care of the offset, the edge and the bounds.

import package::reader::fetch;
import package::writer::{destination, encode};

const CLAMP = 0u;
const ZERO = 1u;
const MIRROR = 2u;
override EDGE = CLAMP;

// The axis that a one-dimensional pass runs along: 0 for x, 1 for y.
override AXIS = 0u;

struct Frame {
  // The source position of (0, 0), and that of the source's last pixel.
  offset: vec2i,
  last: vec2i,
  // The clip, in the destination.
  corner: vec2i,
  size: vec2i,
}

@group(0) @binding(2) var<uniform> frame: Frame;

// The pixel that stands in for `position`, which may lie outside the picture.
fn locate(position: vec2i, last: vec2i, edge: u32) -> vec2i {
  if edge == MIRROR {
    // Reflections repeat: 0 1 2 3 2 1, 0 1 2 3 2 1, …
    return last - abs(last - abs(position) % max(2 * last, vec2i(1)));
  }
  return clamp(position, vec2i(0), last);
}

fn load(position: vec2i) -> vec4f {
  let wanted = position + frame.offset;
  let found = locate(wanted, frame.last, EDGE);
  return select(fetch(found), vec4f(0), EDGE == ZERO && any(found != wanted));
}

// A block of outputs may hang over the end of the clip.
fn store(position: vec2i, pixel: vec4f) {
  if all(position < frame.size) {
    textureStore(destination, frame.corner + position, encode(pixel));
  }
}

// Turns (along the axis, across it) into (x, y), and back.
fn orient(position: vec2i) -> vec2i {
  return select(position, position.yx, AXIS == 1);
}
