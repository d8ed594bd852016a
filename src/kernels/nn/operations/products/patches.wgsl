// Loads and stores for depthwise.wgsl. Pairs are (row, column).

import package::expression::evaluate;
import package::tensors::{readSource, readWeights, writeResult};

struct Image {
  size: vec2i,
  start: vec2i,
  stride: vec2i,
  count: vec2i,
  // The result's strides, and where it starts.
  strides: vec3i,
  offset: i32,
  batches: i32,
  channels: i32,
  taps: i32,
}

@group(0) @binding(0) var<uniform> image: Image;

var<private> batch: i32;
var<private> channels: vec4i;
var<private> corner: vec2i;

fn weight(tap: i32) -> vec4f { return readWeights(channels * image.taps + tap); }

fn pixel(row: i32, column: i32) -> vec4f {
  let wanted = image.start + corner * image.stride + vec2i(row, column);
  let at = clamp(wanted, vec2i(), image.size - 1);
  let value = readSource(((batch * image.size.x + at.x) * image.size.y + at.y) * image.channels + channels);
  return select(vec4f(), value, all(at == wanted));
}

fn store(row: i32, column: i32, sum: vec4f) {
  let at = corner + vec2i(row, column);
  if (all(at < image.count)) {
    writeResult(image.offset + dot(vec3i(batch, at), image.strides) + channels, evaluate(sum));
  }
}
