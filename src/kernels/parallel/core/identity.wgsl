// The total of no items at all.

import package::operation::Total;
import package::start::identity;

@group(0) @binding(0) var<storage, read_write> total: Total;

@compute @workgroup_size(1)
fn writeIdentity() {
  total = identity();
}
