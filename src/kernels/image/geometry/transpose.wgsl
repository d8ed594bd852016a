// Swaps x and y. A square workgroup keeps both its reads and its writes close together.

import package::pixels::{load, store};

@compute @workgroup_size(8, 8)
fn swapAxes(@builtin(global_invocation_id) id: vec3u) {
  let position = vec2i(id.xy);
  store(position, load(position.yx));
}
