// The length of the gradient, from the Sobel differences across and down:
//
//     -1 0 1      -1 -2 -1
//     -2 0 2       0  0  0
//     -1 0 1       1  2  1
//
// Each row of three pixels serves three outputs, so an invocation walks down a column.

import package::pixels::{load, store};

override ROWS: i32;

struct Row {
  difference: vec4f,
  sum: vec4f,
}

fn row(centre: vec2i) -> Row {
  let left = load(centre - vec2i(1, 0));
  let right = load(centre + vec2i(1, 0));
  return Row(right - left, left + 2 * load(centre) + right);
}

@compute @workgroup_size(64)
fn sobel(@builtin(global_invocation_id) id: vec3u) {
  let top = vec2i(id.xy) * vec2i(1, ROWS);
  var above = row(top - vec2i(0, 1));
  var here = row(top);
  for (var y = 0; y < ROWS; y++) {
    let below = row(top + vec2i(0, y + 1));
    let across = above.difference + 2 * here.difference + below.difference;
    let down = below.sum - above.sum;
    store(top + vec2i(0, y), sqrt(across * across + down * down));
    above = here;
    here = below;
  }
}
