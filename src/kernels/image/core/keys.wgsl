// Integers that are in the same order as the floats they come from. They are quicker to compare,
// having no NaN to allow for, and a range of them can be halved exactly.

// The bits of positive floats are in order already. Those of negative ones run backwards.
fn flipNegative(bits: vec4i) -> vec4i {
  return bits ^ ((bits >> vec4u(31)) & vec4i(0x7fffffff));
}

fn toKey(value: vec4f) -> vec4i {
  return flipNegative(bitcast<vec4i>(value));
}

fn fromKey(key: vec4i) -> vec4f {
  return bitcast<vec4f>(flipNegative(key));
}
