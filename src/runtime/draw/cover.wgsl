// The vertex stage of a draw that names none: one triangle that covers the target.

struct Corner {
  @builtin(position) position: vec4f,
  // From (0, 0) at the top left of the target to (1, 1) at its bottom right.
  @location(0) uv: vec2f,
}

@vertex
fn cover(@builtin(vertex_index) index: u32) -> Corner {
  let uv = 2 * vec2f(f32(index & 1), f32(index >> 1));
  return Corner(vec4f(2 * uv.x - 1, 1 - 2 * uv.y, 0, 1), uv);
}
