// A convolution in which each channel has a small window of its own. No sum runs over channels, so
// the only values to share are pixels: an invocation makes a patch of results, four channels deep,
// and loads each pixel under it once. The generated `weighPatch` has those loops written out:
//
//     let w0 = weight(0); …
//     let p0_0 = pixel(0, 0); …
//     store(0, 0, base + w0 * p0_0 + w1 * p0_1 + …);
//     let p0_3 = pixel(0, 3); …
//     store(0, 1, base + w0 * p0_1 + w1 * p0_2 + …);

import package::patches::{image, batch, channels, corner};
import package::unrolled::{weighPatch, PATCH};

@compute @workgroup_size(64)
fn depthwise(@builtin(global_invocation_id) id: vec3u) {
  let fours = (image.channels + 3) / 4;
  let patches = (image.count + PATCH - 1) / PATCH;
  let index = i32(id.x) / fours;
  batch = index / (patches.x * patches.y);
  if (batch >= image.batches) { return; }
  channels = min(4 * (i32(id.x) % fours) + vec4i(0, 1, 2, 3), vec4i(image.channels - 1));
  corner = PATCH * vec2i(index / patches.y % patches.x, index % patches.y);
  weighPatch();
}
