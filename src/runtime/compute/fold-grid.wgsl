// Turns the counts of an indirect dispatch into one that WebGPU will run. It skips any dispatch with
// a side past the limit, so the workgroups of such a grid are dealt into rows that fit.

override LIMIT: u32;
override FIRST: u32;
override SIZE_X: u32;
override SIZE_Y: u32;
override SIZE_Z: u32;

// A `GridPart`, and then the counts to dispatch.
struct Folded {
  firstThread: vec3u,
  firstWorkgroup: vec3u,
  threads: vec3u,
  workgroups: vec3u,
  workgroupSize: vec3u,
  counts: vec3u,
}

@group(0) @binding(0) var<storage, read> words: array<u32>;
@group(0) @binding(1) var<storage, read_write> folded: Folded;

@compute @workgroup_size(1)
fn fold() {
  let wanted = vec3u(words[FIRST], words[FIRST + 1], words[FIRST + 2]);
  folded.workgroups = wanted;
  folded.workgroupSize = vec3u(SIZE_X, SIZE_Y, SIZE_Z);
  folded.counts = wanted;
  if (all(wanted <= vec3u(LIMIT)) || any(wanted == vec3u(0))) { return; }

  // Dividing first, since the product could overflow.
  let most = min(LIMIT, 65535u);
  if (wanted.x > most * most / wanted.y / wanted.z) { return; }
  let total = wanted.x * wanted.y * wanted.z;
  let rows = (total - 1) / most + 1;
  folded.counts = vec3u((total - 1) / rows + 1, rows, 1);
}
