// Maps each type of key to a u32 that sorts in the same order.

fn order_u32(key: u32) -> u32 {
  return key;
}

// Flipping the sign bit puts the negative numbers first.
fn order_i32(key: i32) -> u32 {
  return bitcast<u32>(key) ^ 0x80000000;
}

// A float is a sign and a size, so the negative ones must also be reversed. Any NaN goes last.
fn order_f32(key: f32) -> u32 {
  let bits = bitcast<u32>(key);
  let ordered = select(bits | 0x80000000, ~bits, bits >= 0x80000000);
  return select(ordered, 0xffffffff, (bits & 0x7fffffff) > 0x7f800000);
}
