// Functions of single elements, four at a time. `p` holds each one's parameters.
// A chain of them becomes one expression, and so one pass over memory.

// Where the four results go. The kernel sets it.
var<private> position: vec4i;

// WGSL lets a compiler assume that there are no NaNs, so they are found and made by their bits.
fn isNan(x: vec4f) -> vec4<bool> { return (bitcast<vec4u>(x) & vec4u(0x7fffffff)) > vec4u(0x7f800000); }
fn nanFrom(x: vec4f) -> vec4f { return bitcast<vec4f>(bitcast<vec4u>(x) | vec4u(0x7fc00000)); }
// `min`, `max` and `clamp` drop a NaN, which would hide the fault that made it.
fn orNan(y: vec4f, x: vec4f) -> vec4f { return select(y, x, isNan(x)); }

fn constantOf(p: vec4f) -> vec4f { return p.xxxx; }
fn linearOf(x: vec4f, p: vec4f) -> vec4f { return p.x * x + p.y; }
fn atLeastOf(x: vec4f, p: vec4f) -> vec4f { return select(x, p.xxxx, x < p.xxxx); }
fn atMostOf(x: vec4f, p: vec4f) -> vec4f { return select(x, p.xxxx, x > p.xxxx); }
// A slope of 0 is not multiplied by, since that would make NaN of −∞.
fn reluOf(x: vec4f, p: vec4f) -> vec4f { return select(x, select(p.x * x, vec4f(), p.x == 0), x < vec4f()); }
fn preluOf(x: vec4f, slope: vec4f, p: vec4f) -> vec4f { return select(slope * x, x, x > vec4f()); }
fn hardSigmoidOf(x: vec4f, p: vec4f) -> vec4f { return orNan(saturate(p.x * x + p.y), x); }
fn softsignOf(x: vec4f, p: vec4f) -> vec4f { return x / (1 + abs(x)); }

// These only ever take `exp` of a number that is not positive, so nothing overflows.
fn eluOf(x: vec4f, p: vec4f) -> vec4f {
  return select(x, p.x * (exp(clamp(x, vec4f(-120), vec4f())) - 1), x < vec4f());
}

fn sigmoidOf(x: vec4f, p: vec4f) -> vec4f {
  let e = exp(-min(abs(x), vec4f(120)));
  return orNan(select(e, vec4f(1), x > vec4f()) / (1 + e), x);
}

fn softplusOf(x: vec4f, p: vec4f) -> vec4f {
  let e = exp(-min(abs(x), vec4f(120)));
  // Added to 1, a small `e` would lose its digits.
  return orNan(max(x, vec4f()) + select(log(1 + e), e * (1 - e * (0.5 - e / 3)), e < vec4f(0.02)), x);
}

fn tanhOf(x: vec4f, p: vec4f) -> vec4f {
  let e = exp(-2 * min(abs(x), vec4f(60)));
  let near = clamp(x, vec4f(-0.1), vec4f(0.1));
  let series = near * (1 - near * near * (1.0 / 3 - near * near * 2 / 15));
  return orNan(select(sign(x) * (1 - e) / (1 + e), series, x == near), x);
}

// Abramowitz and Stegun's formula 7.1.26, good to 1.5e-7.
fn erfOf(x: vec4f, p: vec4f) -> vec4f {
  let size = min(abs(x), vec4f(10));
  let t = 1 / (1 + 0.3275911 * size);
  let series = 0.254829592 + t * (-0.284496736 + t * (1.421413741 + t * (-1.453152027 + t * 1.061405429)));
  return orNan(sign(x) * (1 - t * series * exp(-size * size)), x);
}

fn absOf(x: vec4f, p: vec4f) -> vec4f { return abs(x); }
fn signOf(x: vec4f, p: vec4f) -> vec4f { return orNan(sign(x), x); }
fn expOf(x: vec4f, p: vec4f) -> vec4f { return orNan(exp(x), x); }
fn sqrtOf(x: vec4f, p: vec4f) -> vec4f { return select(nanFrom(x), sqrt(x), x >= vec4f()); }
fn floorOf(x: vec4f, p: vec4f) -> vec4f { return floor(x); }
fn ceilOf(x: vec4f, p: vec4f) -> vec4f { return ceil(x); }
fn truncOf(x: vec4f, p: vec4f) -> vec4f { return trunc(x); }

fn addOf(a: vec4f, b: vec4f, p: vec4f) -> vec4f { return a + b; }
fn subtractOf(a: vec4f, b: vec4f, p: vec4f) -> vec4f { return a - b; }
fn multiplyOf(a: vec4f, b: vec4f, p: vec4f) -> vec4f { return a * b; }
fn divideOf(a: vec4f, b: vec4f, p: vec4f) -> vec4f { return a / b; }
fn minOf(a: vec4f, b: vec4f, p: vec4f) -> vec4f { return select(a, b, (b < a) | isNan(b)); }
fn maxOf(a: vec4f, b: vec4f, p: vec4f) -> vec4f { return select(a, b, (b > a) | isNan(b)); }
fn equalOf(a: vec4f, b: vec4f, p: vec4f) -> vec4f { return vec4f(a == b); }
fn greaterOf(a: vec4f, b: vec4f, p: vec4f) -> vec4f { return vec4f(a > b); }
fn whereOf(test: vec4f, a: vec4f, b: vec4f, p: vec4f) -> vec4f { return select(b, a, test != vec4f()); }

// WGSL's `log` is defined only for a positive number.
fn logOf(x: vec4f, p: vec4f) -> vec4f {
  let ofZero = bitcast<vec4f>(bitcast<vec4u>(x) | vec4u(0xff800000));
  return select(select(nanFrom(x), ofZero, x == vec4f()), log(x), x > vec4f());
}

// C's `pow`. WGSL's is defined only for a positive base, and is not exact even for squares.
fn powerOf(base: vec4f, exponent: vec4f, p: vec4f) -> vec4f {
  let size = abs(base);
  let isWhole = floor(exponent) == exponent;
  let isSmall = isWhole & (abs(exponent) < vec4f(64));
  var product = vec4f(1);
  var square = size;
  for (var bits = vec4u(select(vec4f(), abs(exponent), isSmall)); any(bits > vec4u()); bits >>= vec4u(1)) {
    product = select(product, product * square, (bits & vec4u(1)) == vec4u(1));
    square *= square;
  }
  let isExtreme = (size == vec4f()) | (size > vec4f(0x1.fffffep127));
  let general = select(pow(size, exponent), select(1 / size, size, exponent > vec4f()), isExtreme);
  var y = select(general, select(product, 1 / product, exponent < vec4f()), isSmall);
  y = select(orNan(orNan(y, base), exponent), vec4f(1), (size == vec4f(1)) | (exponent == vec4f()));
  let isNegative = base < vec4f();
  y = select(y, -y, isNegative & (fract(exponent / 2) == vec4f(0.5)));
  return select(y, nanFrom(y), isNegative & !isWhole & !isExtreme);
}

// These give what integers, and floats narrower than f32, would hold.

// A float quotient may fall just short of a whole number.
fn quotientOf(a: vec4f, b: vec4f, p: vec4f) -> vec4f {
  return select(trunc(a / b), vec4f(vec4i(a) / vec4i(b)), max(abs(a), abs(b)) < vec4f(0x1p31));
}

// So may a root, such as the power ½ of 9.
fn wholePowerOf(base: vec4f, exponent: vec4f, p: vec4f) -> vec4f {
  let y = powerOf(base, exponent, p);
  let nearest = round(y);
  return select(trunc(y), nearest, (nearest != vec4f()) & (abs(y - nearest) < 2e-6 * abs(y)));
}

// Into the `p.x` integers from `p.y` on. `p.z` is 1 / `p.x`, which a GPU's division could get wrong.
fn wrapOf(x: vec4f, p: vec4f) -> vec4f { return x - p.x * floor((x - p.y) * p.z); }

// To the nearest f16. WGSL's `quantizeToF16` may round either way, and is undefined past 65,504.
fn halfOf(x: vec4f, p: vec4f) -> vec4f {
  let exponent = max(frexp(x).exp - 11, vec4i(-24));
  let nearest = ldexp(round(ldexp(x, -exponent)), exponent);
  let infinity = bitcast<vec4f>((bitcast<vec4u>(x) & vec4u(0x80000000)) | vec4u(0x7f800000));
  return orNan(select(infinity, nearest, abs(x) < vec4f(65520)), x);
}

fn normalizeOf(x: vec4f, mean: vec4f, variance: vec4f, gamma: vec4f, beta: vec4f, p: vec4f) -> vec4f {
  return (x - mean) * gamma / sqrt(variance + p.x) + beta;
}

// A hash of the position and the seed decides, so the same call drops the same elements.
fn dropoutOf(x: vec4f, p: vec4f) -> vec4f {
  let seed = (u32(p.y) << 16) | u32(p.z);
  let bits = scramble(scramble(vec4u(position)) + scramble(vec4u(seed ^ 0x9e3779b9)));
  return select(x / (1 - p.x), vec4f(), vec4f(bits >> vec4u(8)) < vec4f(p.x * 0x1000000));
}

fn scramble(given: vec4u) -> vec4u {
  let a = (given ^ (given >> vec4u(16))) * 0x7feb352d;
  let b = (a ^ (a >> vec4u(15))) * 0x846ca68b;
  return b ^ (b >> vec4u(16));
}
