// A convolution as it is defined: each invocation lays one filter on one window of the image, and
// adds up the products.
//
// This is not the kernel that ran. That one follows below, and gives the same numbers, to rounding.
// It is faster because each of its invocations works on several pixels and channels, so that a value
// that is loaded once is used many times. Here, every multiplication costs two loads.

import package::expression::evaluate;

// Each pair is (x, y).
struct Sizes {
  image: vec2i,
  window: vec2i,
  result: vec2i,
  // The zeros that are imagined left of the image, and above it.
  padding: vec2i,
  // The step from one window to the next, and from one tap of a window to the next.
  stride: vec2i,
  dilation: vec2i,
  inputChannels: i32,
  outputChannels: i32,
  // The channels are split into this many convolutions, which do not see each other.
  groups: i32,
}

@group(0) @binding(0) var<uniform> sizes: Sizes;
// [batch, y, x, input channel], with the last index fastest.
@group(0) @binding(2) var<storage> images: array<f32>;
// [output channel, y, x, input channel of its group]
@group(0) @binding(3) var<storage> weights: array<f32>;
@group(0) @binding(4) var<storage> bias: array<f32>;
// [batch, y, x, output channel]
@group(0) @binding(5) var<storage, read_write> result: array<f32>;

// Where a pixel is among pictures of `size` that lie one after another.
fn indexOf(picture: i32, at: vec2i, size: vec2i) -> i32 {
  return (picture * size.y + at.y) * size.x + at.x;
}

@compute @workgroup_size(8, 8)
fn conv2dPlain(@builtin(global_invocation_id) id: vec3u) {
  let pixel = vec2i(id.xy);
  let batch = i32(id.z) / sizes.outputChannels;
  let output = i32(id.z) % sizes.outputChannels;
  // The input channels that this output channel reads: all of them, if there is one group.
  let channels = sizes.inputChannels / sizes.groups;
  let firstChannel = output / (sizes.outputChannels / sizes.groups) * channels;

  var sum = bias[output];
  for (var y = 0; y < sizes.window.y; y++) {
    for (var x = 0; x < sizes.window.x; x++) {
      let tap = vec2i(x, y);
      let at = pixel * sizes.stride + tap * sizes.dilation - sizes.padding;
      if (any(at < vec2i(0)) || any(at >= sizes.image)) { continue; }
      let inImages = indexOf(batch, at, sizes.image) * sizes.inputChannels + firstChannel;
      let inWeights = indexOf(output, tap, sizes.window) * channels;
      for (var channel = 0; channel < channels; channel++) {
        sum += images[inImages + channel] * weights[inWeights + channel];
      }
    }
  }
  // `evaluate` is the layer's activation, if it has one. It takes four values at a time.
  result[indexOf(batch, pixel, sizes.result) * sizes.outputChannels + output] = evaluate(vec4f(sum)).x;
}
