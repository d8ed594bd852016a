// The median of any window, by halving a range that holds it. Each round counts the values on
// either side of the range's middle, and keeps the side with the median. Nothing is sorted or stored.

import package::pixels::{load, store};
import package::keys::{toKey, fromKey};

@group(0) @binding(3) var<uniform> radius: vec2i;

@compute @workgroup_size(8, 8)
fn median(@builtin(global_invocation_id) id: vec3u) {
  let position = vec2i(id.xy);
  let half = (2 * radius.x + 1) * (2 * radius.y + 1) / 2;
  var low = vec4i(-0x80000000);
  var high = vec4i(0x7fffffff);
  for (var halving = 0; halving < 32 && any(low < high); halving++) {
    // The mean, rounded down, without the overflow of low + high.
    let middle = (low & high) + ((low ^ high) >> vec4u(1));
    var count = vec4i(0);
    // The nearest values on either side. Moving to them skips the gaps, and so most of the rounds.
    var under = low;
    var over = high;
    for (var y = -radius.y; y <= radius.y; y++) {
      for (var x = -radius.x; x <= radius.x; x++) {
        let key = toKey(load(position + vec2i(x, y)));
        let isUnder = key <= middle;
        count += vec4i(isUnder);
        under = select(under, max(under, key), isUnder);
        over = select(min(over, key), over, isUnder);
      }
    }
    let isLower = count > vec4i(half);
    low = select(over, low, isLower);
    high = select(high, under, isLower);
  }
  store(position, fromKey(low));
}
