// Reads a buffer or texture as a grid of up to four channels. The text is joined to that of two
// sources, which give `load_a` and `load_b`. Values travel as bits, so that large integers stay exact
// and NaN can be told without arithmetic, which a compiler may assume never meets one.

const FLOAT = 0u;
const SIGNED = 1u;

struct Place {
  kind: u32,
  channels: u32,
  srgb: u32,
  slice: u32,
  // For a buffer, in bytes but for `width`.
  offset: u32,
  stride: u32,
  bytes: u32,
  width: u32,
  // For a tensor, as `Tiles` in appearance.ts. `count` is 0 for anything else.
  tile: vec2u,
  gap: u32,
  columns: u32,
  count: u32,
  group: u32,
  color_stride: u32,
  // To the next column, row, tile and group.
  strides: vec4u,
}

override DIFFERENCE = false;

fn is_nan(bits: vec4u, kind: u32) -> vec4<bool> {
  return vec4(kind == FLOAT) & ((bits & vec4(0x7fffffffu)) > vec4(0x7f800000u));
}

fn is_infinite(bits: vec4u, kind: u32) -> vec4<bool> {
  return vec4(kind == FLOAT) & ((bits & vec4(0x7fffffffu)) == vec4(0x7f800000u));
}

fn value_of(bits: vec4u, kind: u32) -> vec4f {
  if kind == FLOAT { return bitcast<vec4f>(bits); }
  return select(vec4f(bits), vec4f(bitcast<vec4i>(bits)), kind == SIGNED);
}

// A load from an sRGB texture decodes it; a viewer should show what is stored.
fn as_stored(bits: vec4u, place: Place) -> vec4u {
  if place.srgb == 0 { return bits; }
  let color = bitcast<vec4f>(bits);
  let encoded = select(1.055 * pow(color, vec4(1 / 2.4)) - 0.055, 12.92 * color, color <= vec4(0.0031308));
  return bitcast<vec4u>(vec4(round(encoded.rgb * 255) / 255, color.a));
}

fn number_in(word: u32, at: u32, place: Place) -> vec4u {
  let bits = extractBits(word, 8 * (at % 4), 8 * place.bytes);
  if place.kind != FLOAT || place.bytes == 4 { return vec4(bits); }
  let special = ((bits & 0x8000) << 16) | 0x7f800000 | (bits & 0x3ff);
  return vec4(select(bitcast<u32>(unpack2x16float(bits).x), special, (bits & 0x7c00) == 0x7c00));
}

fn tile_at(at: vec2u, place: Place) -> u32 {
  return dot(at / (place.tile + place.gap), vec2(1, place.columns));
}

fn element_at(at: vec2u, place: Place) -> u32 {
  let tile = tile_at(at, place);
  return dot(vec4(at % (place.tile + place.gap), tile % place.group, tile / place.group), place.strides);
}

// Whether a texel lies between tiles, or after the last.
fn is_blank(at: vec2u) -> bool {
  let place = place_a;
  return place.count > 0 && (any(at % (place.tile + place.gap) >= place.tile) || tile_at(at, place) >= place.count);
}

fn kind_of_plane() -> u32 {
  return select(place_a.kind, FLOAT, DIFFERENCE);
}

fn load_plane(at: vec2u) -> vec4u {
  let a = load_a(at);
  if !DIFFERENCE { return a; }
  let b = load_b(at);
  let apart = abs(value_of(a, place_a.kind) - value_of(b, place_b.kind));
  let same = (vec4(place_a.kind == place_b.kind) & (a == b)) | (is_nan(a, place_a.kind) & is_nan(b, place_b.kind));
  let counted = !same & (vec4u(0, 1, 2, 3) < vec4(min(place_a.channels, place_b.channels)));
  // Without their sign, the bits of floats are in the order of size, with NaN last.
  let bits = select(vec4u(), bitcast<vec4u>(apart) & vec4(0x7fffffffu), counted);
  return vec4(max(max(bits.r, bits.g), max(bits.b, bits.a)));
}
