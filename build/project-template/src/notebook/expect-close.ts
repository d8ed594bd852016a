import { isReadable } from './display.ts';

/** Throws unless each value is within `absolute + relative × |expected|`. Integers must be equal. */
export async function expectClose(
  actual: unknown,
  expected: unknown,
  tolerance: { relative?: number; absolute?: number } = {},
): Promise<void> {
  const [shape, wantedShape] = [actual, expected].map((value) =>
    isReadable(value) ? (Object(value).shape as number[] | undefined)?.join(', ') : undefined,
  );
  // A batch of one counts for nothing.
  const core = (sides: string): string => sides.replace(/^(1(, |$))+/, '');
  if (shape !== undefined && wantedShape !== undefined && core(shape) !== core(wantedShape))
    throw new Error(`Expected the shape [${wantedShape}], got [${shape}].`);
  const formats = [actual, expected].map((value) => Object(value).format as string | undefined);
  const [got, wanted] = await Promise.all(
    [actual, expected].map(async (value, index) => {
      const plain = isReadable(value) ? await value.read() : value;
      // Textures of two formats are compared as fractions.
      const isScaled =
        formats[1 - index] && formats[0] !== formats[1] && /8unorm/.test(formats[index]!);
      return isScaled ? numbersOf(plain).map((level) => level / 255) : plain;
    }),
  );
  const isWhole = /^(Ui|I)nt/.test(Object(got).constructor.name);
  const { relative = isWhole ? 0 : 1e-5, absolute = isWhole ? 0 : 1e-6 } = tolerance;
  const [a, b] = [numbersOf(got), numbersOf(wanted)];
  if (a.length !== b.length) throw new Error(`Expected ${b.length} values, got ${a.length}.`);
  const index = b.findIndex((value, index) => {
    if (Object.is(a[index], value)) return false;
    const isClose = Math.abs(a[index]! - value) <= absolute + relative * Math.abs(value);
    return !isClose || !Number.isFinite(value);
  });
  if (index >= 0) throw new Error(`Value ${index}: expected ${b[index]}, got ${a[index]}.`);
}

/** A struct's members go by name, so the order in which they were written does not matter. */
function numbersOf(value: unknown): number[] {
  if (typeof value !== 'object' || value === null) return [Number(value)];
  if (ArrayBuffer.isView(value)) return Array.from(value as Float32Array);
  if (Array.isArray(value)) return value.flatMap(numbersOf);
  return Object.keys(value)
    .sort()
    .flatMap((key) => numbersOf(Reflect.get(value, key)));
}
