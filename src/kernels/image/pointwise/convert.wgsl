// Changes what a pixel's numbers mean. The format changes by itself, between `load` and `store`.

import package::pixels::{load, store};

override UNPREMULTIPLY = false;
override TO_LINEAR = false;
override GREY = false;
override TO_SRGB = false;
override PREMULTIPLY = false;
override OPAQUE = false;
// A source with one channel is grey already, but reads as red.
override ONE_CHANNEL = false;

// The sRGB curve is a straight line near black, and a power elsewhere.
fn toLinear(color: vec3f) -> vec3f {
  let curve = pow((max(color, vec3f(0)) + 0.055) / 1.055, vec3f(2.4));
  return select(curve, color / 12.92, color <= vec3f(0.04045));
}

fn toSrgb(color: vec3f) -> vec3f {
  let curve = 1.055 * pow(max(color, vec3f(0.0031308)), vec3f(1 / 2.4)) - 0.055;
  return select(curve, color * 12.92, color <= vec3f(0.0031308));
}

fn converted(pixel: vec4f) -> vec4f {
  var color = pixel.rgb;
  // The curves apply to straight colour, so alpha comes out first and goes in last.
  if UNPREMULTIPLY { color = select(color / pixel.a, vec3f(0), pixel.a == 0); }
  if TO_LINEAR { color = toLinear(color); }
  if GREY { color = vec3f(select(dot(color, vec3f(0.299, 0.587, 0.114)), color.r, ONE_CHANNEL)); }
  if TO_SRGB { color = toSrgb(color); }
  if PREMULTIPLY { color *= pixel.a; }
  return vec4f(color, select(pixel.a, 1, OPAQUE));
}

@compute @workgroup_size(16, 8)
fn convert(@builtin(global_invocation_id) id: vec3u) {
  let position = vec2i(id.xy);
  store(position, converted(load(position)));
}
