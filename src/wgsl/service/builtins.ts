// The signatures and descriptions of WGSL's built-in functions, for hover and completion.

/** A function that can be called: its forms as WGSL would declare them, and what it does. */
export interface Callable {
  signatures: string[];
  description: string;
}

const FLOAT = 'T is f32 or f16, or a vector of them.';
const NUMBER = 'T is any number, or a vector of numbers.';
const INTEGER = 'T is i32 or u32, or a vector of them.';
const ATOMIC = '(a: ptr<AS, atomic<T>>, value: T) -> T';
const X = '(x: T) -> T';
const UV = 't: texture_2d<f32>, s: sampler, uv: vec2f';
const LAYERED = 't: texture_2d_array<f32>, s: sampler, uv: vec2f, layer: u32';
const SOLID = 't: texture_3d<f32>, s: sampler, uvw: vec3f';
const CUBE = 't: texture_cube<f32>, s: sampler, direction: vec3f';
const sampling = (more = ''): string =>
  [UV, LAYERED, SOLID, CUBE].map((start) => `(${start}${more}) -> vec4f`).join('|');
const comparing = (result: string): string =>
  [
    `(t: texture_depth_2d, s: sampler_comparison, uv: vec2f, depth: f32) -> ${result}`,
    `(t: texture_depth_2d_array, s: sampler_comparison, uv: vec2f, layer: u32, depth: f32) -> ${result}`,
    `(t: texture_depth_cube, s: sampler_comparison, direction: vec3f, depth: f32) -> ${result}`,
  ].join('|');

/** Each function has its description, and its forms (split by `|`) where they are not its group's. */
type Group = [forms: string, note: string, Record<string, string | [string, string]>];

// prettier-ignore
const GROUPS: Group[] = [
  [X, FLOAT, {
    acos: 'The angle, from 0 to π, whose cosine is x.',
    acosh: 'The inverse of cosh, for x of at least 1.',
    asin: 'The angle, from −π/2 to π/2, whose sine is x.',
    asinh: 'The inverse of sinh.',
    atan: 'The angle, from −π/2 to π/2, whose tangent is x.',
    atanh: 'The inverse of tanh, for x between −1 and 1.',
    atan2: ['The angle of the point (x, y), from −π to π. Mind that y comes first.', '(y: T, x: T) -> T'],
    ceil: 'Rounds up to a whole number.',
    cos: 'The cosine of an angle in radians.',
    cosh: 'The hyperbolic cosine.',
    degrees: 'Turns radians into degrees.',
    distance: ['How far apart two points are.', '(a: T, b: T) -> f32'],
    exp: 'e to the power x.',
    exp2: '2 to the power x.',
    floor: 'Rounds down to a whole number.',
    fma: ['a * b + c, perhaps with a single rounding.', '(a: T, b: T, c: T) -> T'],
    fract: 'x - floor(x), so never negative.',
    frexp: ['Splits x into .fract, of size 0.5 up to 1, and .exp, so that x is fract * 2^exp.', '(x: T) -> { fract, exp }'],
    inverseSqrt: '1 / sqrt(x).',
    ldexp: ['x times 2 to a whole power.', '(x: T, exponent: I) -> T'],
    length: ['The length of a vector, or the size of a number.', '(v: T) -> f32'],
    log: 'The natural logarithm.',
    log2: 'The logarithm to base 2.',
    mix: ['Blends in a straight line: a where t is 0, b where t is 1.', '(a: T, b: T, t: T) -> T|(a: vecN<f32>, b: vecN<f32>, t: f32) -> vecN<f32>'],
    modf: ['Splits x into .whole and .fract, both with the sign of x.', '(x: T) -> { fract, whole }'],
    pow: ['x to the power y. Not defined for negative x.', '(x: T, y: T) -> T'],
    radians: 'Turns degrees into radians.',
    round: 'Rounds to the nearest whole number; a half goes to the even one.',
    saturate: 'Holds x between 0 and 1.',
    sin: 'The sine of an angle in radians.',
    sinh: 'The hyperbolic sine.',
    smoothstep: ['Rises along an S-curve from 0 at low to 1 at high.', '(low: T, high: T, x: T) -> T'],
    sqrt: 'The square root.',
    step: ['1 where x has reached the edge, else 0.', '(edge: T, x: T) -> T'],
    tan: 'The tangent of an angle in radians.',
    tanh: 'The hyperbolic tangent, from −1 to 1.',
    trunc: 'Rounds towards zero.',
  }],
  [X, NUMBER, {
    abs: 'x without its sign.',
    clamp: ['Holds x between low and high.', '(x: T, low: T, high: T) -> T'],
    max: ['The larger of two, component by component.', '(a: T, b: T) -> T'],
    min: ['The smaller of two, component by component.', '(a: T, b: T) -> T'],
  }],
  [X, INTEGER, {
    countLeadingZeros: 'How many 0 bits stand above the highest 1.',
    countOneBits: 'How many bits are 1.',
    countTrailingZeros: 'How many 0 bits stand below the lowest 1.',
    extractBits: ['Takes count bits from offset on, extending the sign of an i32.', '(x: T, offset: u32, count: u32) -> T'],
    firstLeadingBit: 'The place of the highest 1 (of the highest 0, if x is negative); all ones if there is none.',
    firstTrailingBit: 'The place of the lowest 1; all ones if x is 0.',
    insertBits: ['x with count bits from offset on replaced by the low bits of bits.', '(x: T, bits: T, offset: u32, count: u32) -> T'],
    reverseBits: 'The 32 bits in the opposite order.',
  }],
  [X, '', {
    all: ['Whether every component is true.', '(v: vecN<bool>) -> bool'],
    any: ['Whether some component is true.', '(v: vecN<bool>) -> bool'],
    arrayLength: ['The number of elements in a runtime-sized array: arrayLength(&data).', '(p: ptr<storage, array<E>>) -> u32'],
    bitcast: ['The same bits, read as another type of the same size.', '<T>(x: S) -> T'],
    cross: ['A vector at right angles to both, as long as the area that they span.', '(a: vec3<T>, b: vec3<T>) -> vec3<T>'],
    determinant: ['The determinant of a square matrix.', '(m: matNxN<T>) -> T'],
    dot: ['The sum of the products of matching components.', '(a: vecN<T>, b: vecN<T>) -> T'],
    dot4I8Packed: ['The dot product of two words, each read as four signed bytes.', '(a: u32, b: u32) -> i32'],
    dot4U8Packed: ['The dot product of two words, each read as four unsigned bytes.', '(a: u32, b: u32) -> u32'],
    faceForward: ['v if incident points against normal, else -v.', '(v: vecN<T>, incident: vecN<T>, normal: vecN<T>) -> vecN<T>'],
    normalize: ['The same direction with length 1. Not defined for a zero vector.', '(v: vecN<T>) -> vecN<T>'],
    quantizeToF16: 'Rounds an f32, or a vector of them, to what an f16 can hold.',
    reflect: ['The direction of a ray after it bounces off a surface with this unit normal.', '(incident: vecN<T>, normal: vecN<T>) -> vecN<T>'],
    refract: ['The direction of a ray bent at a surface, by the ratio of refractive indices; zero if it cannot pass.', '(incident: vecN<T>, normal: vecN<T>, ratio: T) -> vecN<T>'],
    select: ['Picks one of two values. The one for false comes first, and both are evaluated.', '(ifFalse: T, ifTrue: T, condition: bool) -> T|(ifFalse: vecN<T>, ifTrue: vecN<T>, condition: vecN<bool>) -> vecN<T>'],
    sign: '−1, 0 or 1, by the sign of each component.',
    transpose: ['The matrix with rows and columns exchanged.', '(m: matCxR<T>) -> matRxC<T>'],
  }],
  [X, 'For f32 and its vectors, in fragment shaders, in uniform control flow.', {
    dpdx: 'How much x changes from this pixel to the next across.',
    dpdxCoarse: 'Like dpdx, but perhaps one value for each 2×2 block of pixels.',
    dpdxFine: "Like dpdx, from this pixel's own row.",
    dpdy: 'How much x changes from this pixel to the next down.',
    dpdyCoarse: 'Like dpdy, but perhaps one value for each 2×2 block of pixels.',
    dpdyFine: "Like dpdy, from this pixel's own column.",
    fwidth: 'abs(dpdx(x)) + abs(dpdy(x)): the change over about one pixel.',
    fwidthCoarse: 'Like fwidth, from the coarse derivatives.',
    fwidthFine: 'Like fwidth, from the fine derivatives.',
  }],
  ['(t: texture) -> u32', '', {
    textureDimensions: ['The size in texels, of the first mip level or of the one given.', '(t: texture) -> vecN<u32>|(t: texture, level: u32) -> vecN<u32>'],
    textureGather: ['One channel of the four texels that linear filtering would blend.', '(channel: u32, t: texture_2d<T>, s: sampler, uv: vec2f) -> vec4<T>|(t: texture_depth_2d, s: sampler, uv: vec2f) -> vec4f'],
    textureGatherCompare: ['Compares a depth with each of the four texels around a point.', comparing('vec4f')],
    textureLoad: ['One texel by its whole coordinates, unfiltered.', '(t: texture_2d<T>, at: vec2u, level: u32) -> vec4<T>|(t: texture_storage_2d<F, A>, at: vec2u) -> vec4<T>|(t: texture_2d_array<T>, at: vec2u, layer: u32, level: u32) -> vec4<T>|(t: texture_3d<T>, at: vec3u, level: u32) -> vec4<T>|(t: texture_depth_2d, at: vec2u, level: u32) -> f32|(t: texture_multisampled_2d<T>, at: vec2u, sample: u32) -> vec4<T>'],
    textureNumLayers: 'The number of layers in an array texture.',
    textureNumLevels: 'The number of mip levels.',
    textureNumSamples: 'The number of samples in each texel of a multisampled texture.',
    textureSample: ['The filtered colour at coordinates from 0 to 1, with the mip level chosen for you. Only in fragment shaders.', sampling()],
    textureSampleBaseClampToEdge: ['Samples the first level, never wrapping past the edge. Works on video frames too.', `(${UV}) -> vec4f|(t: texture_external, s: sampler, uv: vec2f) -> vec4f`],
    textureSampleBias: ['Like textureSample, with a number added to the mip level.', sampling(', bias: f32')],
    textureSampleCompare: ['The share of nearby texels that pass a depth test, as for shadows. Only in fragment shaders.', comparing('f32')],
    textureSampleCompareLevel: ['Like textureSampleCompare, on the first level and in any stage.', comparing('f32')],
    textureSampleGrad: ['Samples with the mip level chosen from the derivatives given. Works in any stage.', sampling(', ddx: vecN<f32>, ddy: vecN<f32>')],
    textureSampleLevel: ['The filtered colour at coordinates from 0 to 1, at the mip level given. Works in any stage.', sampling(', level: f32')],
    textureStore: ['Writes one texel of a storage texture.', '(t: texture_storage_2d<F, A>, at: vec2u, value: vec4<T>)|(t: texture_storage_2d_array<F, A>, at: vec2u, layer: u32, value: vec4<T>)|(t: texture_storage_3d<F, A>, at: vec3u, value: vec4<T>)'],
  }],
  [ATOMIC, 'No other invocation can come in between. T is i32 or u32.', {
    atomicAdd: 'Adds, and gives the value from before.',
    atomicAnd: 'Combines by bitwise and, and gives the value from before.',
    atomicCompareExchangeWeak: ['Stores value if the atomic holds expected. It may fail even then, so call it in a loop.', '(a: ptr<AS, atomic<T>>, expected: T, value: T) -> { old_value, exchanged }'],
    atomicExchange: 'Stores, and gives the value from before.',
    atomicLoad: ['Reads an atomic.', '(a: ptr<AS, atomic<T>>) -> T'],
    atomicMax: 'Keeps the larger, and gives the value from before.',
    atomicMin: 'Keeps the smaller, and gives the value from before.',
    atomicOr: 'Combines by bitwise or, and gives the value from before.',
    atomicStore: ['Writes an atomic.', '(a: ptr<AS, atomic<T>>, value: T)'],
    atomicSub: 'Subtracts, and gives the value from before.',
    atomicXor: 'Combines by bitwise exclusive or, and gives the value from before.',
  }],
  ['(a: ptr<storage, atomic<vec2u>>, value: vec2u)', 'Needs the extension for 64-bit atomics.', {
    atomicStoreMax: 'Keeps the larger of two 64-bit numbers, each given as low and high words.',
    atomicStoreMin: 'Keeps the smaller of two 64-bit numbers, each given as low and high words.',
  }],
  ['(v: vec2f) -> u32', 'The first component is in the lowest bits.', {
    pack2x16float: 'Packs two numbers as f16.',
    pack2x16snorm: 'Packs two numbers from −1 to 1 into 16 bits each.',
    pack2x16unorm: 'Packs two numbers from 0 to 1 into 16 bits each.',
    pack4x8snorm: ['Packs four numbers from −1 to 1 into a byte each.', '(v: vec4f) -> u32'],
    pack4x8unorm: ['Packs four numbers from 0 to 1 into a byte each.', '(v: vec4f) -> u32'],
    pack4xI8: ['Packs the low byte of four signed integers.', '(v: vec4i) -> u32'],
    pack4xI8Clamp: ['Packs four integers, each held between −128 and 127.', '(v: vec4i) -> u32'],
    pack4xU8: ['Packs the low byte of four unsigned integers.', '(v: vec4u) -> u32'],
    pack4xU8Clamp: ['Packs four integers, each held to at most 255.', '(v: vec4u) -> u32'],
    unpack2x16float: ['Reads a word as two f16.', '(word: u32) -> vec2f'],
    unpack2x16snorm: ['Reads a word as two numbers from −1 to 1.', '(word: u32) -> vec2f'],
    unpack2x16unorm: ['Reads a word as two numbers from 0 to 1.', '(word: u32) -> vec2f'],
    unpack4x8snorm: ['Reads a word as four numbers from −1 to 1.', '(word: u32) -> vec4f'],
    unpack4x8unorm: ['Reads a word as four numbers from 0 to 1.', '(word: u32) -> vec4f'],
    unpack4xI8: ['Reads a word as four signed bytes.', '(word: u32) -> vec4i'],
    unpack4xU8: ['Reads a word as four unsigned bytes.', '(word: u32) -> vec4u'],
  }],
  ['()', 'Every invocation of the workgroup must reach it.', {
    storageBarrier: 'Waits for the workgroup, whose writes to storage buffers it can then see.',
    textureBarrier: 'Waits for the workgroup, whose writes to storage textures it can then see.',
    workgroupBarrier: 'Waits for the workgroup, whose writes to workgroup memory it can then see.',
    workgroupUniformLoad: ['Waits for the workgroup, and gives all of it the same value, which may then guard a barrier.', '(p: ptr<workgroup, T>) -> T'],
  }],
  [X, 'Needs `enable subgroups;`.', {
    subgroupAdd: 'The sum of x over the active invocations of the subgroup.',
    subgroupAll: ['Whether it is true for every active invocation.', '(condition: bool) -> bool'],
    subgroupAnd: 'The bitwise and of x over the subgroup.',
    subgroupAny: ['Whether it is true for some active invocation.', '(condition: bool) -> bool'],
    subgroupBallot: ['A mask of 128 bits, set for each invocation where it is true.', '(condition: bool) -> vec4u'],
    subgroupBroadcast: ['The x of one invocation, whose id is a constant.', '(x: T, id: u32) -> T'],
    subgroupBroadcastFirst: 'The x of the first active invocation.',
    subgroupElect: ['True for the first active invocation only.', '() -> bool'],
    subgroupExclusiveAdd: 'The sum of x over the invocations before this one.',
    subgroupExclusiveMul: 'The product of x over the invocations before this one.',
    subgroupInclusiveAdd: 'The sum of x over this invocation and those before it.',
    subgroupInclusiveMul: 'The product of x over this invocation and those before it.',
    subgroupMax: 'The largest x in the subgroup.',
    subgroupMin: 'The smallest x in the subgroup.',
    subgroupMul: 'The product of x over the subgroup.',
    subgroupOr: 'The bitwise or of x over the subgroup.',
    subgroupShuffle: ['The x of the invocation with this id.', '(x: T, id: u32) -> T'],
    subgroupShuffleDown: ['The x of the invocation whose id is delta higher.', '(x: T, delta: u32) -> T'],
    subgroupShuffleUp: ['The x of the invocation whose id is delta lower.', '(x: T, delta: u32) -> T'],
    subgroupShuffleXor: ["The x of the invocation whose id is this one's with the mask's bits flipped.", '(x: T, mask: u32) -> T'],
    subgroupXor: 'The bitwise exclusive or of x over the subgroup.',
    quadBroadcast: ['The x of one of the four invocations in this 2×2 quad.', '(x: T, id: u32) -> T'],
    quadSwapDiagonal: 'The x of the opposite corner of this 2×2 quad.',
    quadSwapX: 'The x of the neighbour to the side in this 2×2 quad.',
    quadSwapY: 'The x of the neighbour above or below in this 2×2 quad.',
  }],
  ['', 'Kernelbook adds this to WGSL.', {
    assert: ['Fails the cell at this line, naming the invocation, if the condition is false.', '(condition: bool)'],
    printf: ['Prints a line under the calling cell. Each of `%d`, `%u`, `%f` and `%x` takes a scalar or a vector; `%.2f` sets the decimals, and `%%` is a percent sign.', '(format: string, values...)'],
  }],
];

export const BUILTINS = new Map<string, Callable>(
  GROUPS.flatMap(([usual, note, functions]) =>
    Object.entries(functions).map(([name, entry]): [string, Callable] => {
      const [description, forms] = typeof entry === 'string' ? [entry, usual] : entry;
      const signatures = forms.split('|').map((form) => `fn ${name}${form}`);
      return [name, { signatures, description: `${description} ${note}`.trim() }];
    }),
  ),
);
