// A stretch of keys and values, summed up in two words: how many groups of equal keys end in it,
// and the bits of the sum since the last of those ends. Joining stretches is associative, so an
// ordinary scan carries a sum across any number of runs, without subtracting large totals.

import package::types::Value;

fn stretch(ends: u32, sum: Value) -> vec2u {
  return vec2u(ends, bitcast<u32>(sum));
}

fn openSum(summary: vec2u) -> Value {
  return bitcast<Value>(summary.y);
}

fn join(a: vec2u, b: vec2u) -> vec2u {
  // A group that ends in `b` cuts off what came before.
  return stretch(a.x + b.x, select(openSum(a) + openSum(b), openSum(b), b.x > 0));
}
