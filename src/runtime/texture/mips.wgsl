// Makes one mip level from the one before. Each texel is the mean of the area that it covers, which
// for an odd side includes parts of texels. Loading, unlike sampling, works for every float format.

@group(0) @binding(0) var flat: texture_2d<f32>;
@group(0) @binding(1) var solid: texture_3d<f32>;

struct Place {
  @builtin(position) position: vec4f,
  @location(0) @interpolate(flat) slice: u32,
}

@vertex
fn cover(@builtin(vertex_index) corner: u32, @builtin(instance_index) slice: u32) -> Place {
  return Place(vec4f(f32(corner & 1) * 4 - 1, f32(corner >> 1) * 4 - 1, 0, 1), slice);
}

struct Tap { texel: vec3u, weight: f32 }

// One of the 3×3×3 texels, in a level of `size`, that may lie under `place` in the next level.
fn tap(place: Place, size: vec3u, index: u32) -> Tap {
  let at = vec3u(vec2u(place.position.xy), place.slice);
  let span = vec3f(size) / vec3f(max(size / 2, vec3u(1)));
  let texel = 2 * at + vec3u(index % 3, index / 3 % 3, index / 9);
  let start = max(vec3f(texel), vec3f(at) * span);
  let end = min(vec3f(texel + 1), vec3f(at + 1) * span);
  let share = max(end - start, vec3f(0)) / span;
  return Tap(min(texel, size - 1), share.x * share.y * share.z);
}

@fragment
fn shrink_2d(place: Place) -> @location(0) vec4f {
  var sum = vec4f(0);
  for (var index = 0u; index < 9; index++) {
    let next = tap(place, vec3u(textureDimensions(flat), 1), index);
    if (next.weight > 0) { sum += next.weight * textureLoad(flat, next.texel.xy, 0); }
  }
  return sum;
}

@fragment
fn shrink_3d(place: Place) -> @location(0) vec4f {
  var sum = vec4f(0);
  for (var index = 0u; index < 27; index++) {
    let next = tap(place, textureDimensions(solid), index);
    if (next.weight > 0) { sum += next.weight * textureLoad(solid, next.texel, 0); }
  }
  return sum;
}
