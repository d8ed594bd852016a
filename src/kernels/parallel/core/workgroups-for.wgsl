// Turns a count that only the GPU knows into the size of an indirect dispatch.

@group(0) @binding(0) var<storage, read> count: u32;
@group(0) @binding(1) var<uniform> size: u32;
@group(0) @binding(2) var<storage, read_write> workgroups: array<u32, 3>;

@compute @workgroup_size(1)
fn cover() {
  // Rounds up without adding first, which could overflow.
  workgroups = array(count / size + u32(count % size != 0), 1, 1);
}
