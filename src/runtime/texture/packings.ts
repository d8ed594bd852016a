// The texture formats whose channels share one 32-bit word, red in the lowest bits.

export interface Packing {
  pack(texel: number[]): number;
  unpack(word: number): number[];
  /** The greatest level of each channel, if they are whole numbers. */
  levels?: number[];
}

export const RGB10A2: Packing = {
  levels: [1023, 1023, 1023, 3],
  pack: (texel) => texel.reduce((word, level, channel) => word | (level << (10 * channel)), 0),
  unpack: (word) => [0, 10, 20, 30].map((shift) => (word >>> shift) & 1023),
};

/** Three floats without a sign, each with five bits of exponent. */
export const RG11B10: Packing = {
  pack: ([r, g, b]) => floatBits(r!, 6) | (floatBits(g!, 6) << 11) | (floatBits(b!, 5) << 22),
  unpack: (word) => [
    floatOf(word & 2047, 6),
    floatOf((word >>> 11) & 2047, 6),
    floatOf(word >>> 22, 5),
  ],
};

/** Three nine-bit multiples of one power of two. */
export const RGB9E5: Packing = {
  pack(texel) {
    const values = texel.map((value) => clamp(value, 511 * 2 ** 7));
    let exponent = 0;
    while (Math.round(Math.max(...values) / 2 ** (exponent - 24)) > 511) exponent++;
    return values.reduce(
      (word, value, channel) => word | (Math.round(value / 2 ** (exponent - 24)) << (9 * channel)),
      exponent << 27,
    );
  },
  unpack: (word) => [0, 9, 18].map((shift) => ((word >>> shift) & 511) * 2 ** ((word >>> 27) - 24)),
};

function floatBits(given: number, fractionBits: number): number {
  const value = clamp(given, 2 ** 16 - 2 ** (15 - fractionBits));
  const exponent = Math.max(-14, Math.floor(Math.log2(value)));
  // The leading 1 of a normal number carries into the exponent's bits.
  return ((exponent + 14) << fractionBits) + Math.round(value / 2 ** (exponent - fractionBits));
}

function floatOf(bits: number, fractionBits: number): number {
  const exponent = bits >>> fractionBits;
  const fraction = bits / 2 ** fractionBits - exponent;
  if (exponent === 31) return fraction === 0 ? Infinity : NaN;
  return exponent === 0 ? fraction * 2 ** -14 : (1 + fraction) * 2 ** (exponent - 15);
}

/** NaN becomes 0. */
function clamp(value: number, greatest: number): number {
  return value > 0 ? Math.min(value, greatest) : 0;
}
