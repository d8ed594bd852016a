// A compute kernel cannot write every format: not r8unorm, for one, nor the sRGB ones. So it
// writes floats, and this draws them into the real destination.

import package::writer::{Texel, encode};

@group(0) @binding(0) var source: texture_2d<f32>;

@fragment
fn draw(@builtin(position) position: vec4f) -> @location(0) Texel {
  return encode(textureLoad(source, vec2i(position.xy), 0));
}
