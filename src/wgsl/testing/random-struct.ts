import fc from 'fast-check';
import type { Value } from '../layout/decode.ts';
import type { Scalar } from '../layout/types.ts';

/** A struct named `Root` for property tests, made without the layout code that they test. */
interface RandomStruct {
  declarations: string;
  /** A value in which neighbouring numbers differ, and all are exact in every scalar type. */
  value: Record<string, Value>;
  /** Each number in `value`, with the WGSL accessors that reach it. */
  leaves: { path: string; scalar: Scalar; value: number }[];
}

type Shape =
  | { kind: 'numbers'; scalar: Scalar; counts: number[] }
  | { kind: 'array'; element: Shape; count: number }
  | { kind: 'struct'; members: { shape: Shape; alignBy?: number; padding?: number }[] };

export function randomStruct(floats: Scalar[]): fc.Arbitrary<RandomStruct> {
  const side = fc.integer({ min: 2, max: 4 });
  const numbers = (scalars: Scalar[], rank: number): fc.Arbitrary<Shape> =>
    fc.record({
      kind: fc.constant('numbers'),
      scalar: fc.constantFrom(...scalars),
      counts: fc.array(side, { minLength: rank, maxLength: rank }),
    });
  const scalars: Scalar[] = [...floats, 'i32', 'u32'];
  const leaf = fc.oneof(numbers(scalars, 0), numbers(scalars, 1), numbers(floats, 2));
  const rarely = <T>(value: fc.Arbitrary<T>): fc.Arbitrary<T | undefined> =>
    fc.oneof({ weight: 4, arbitrary: fc.constant(undefined) }, value);
  const array = (depth: number): fc.Arbitrary<Shape> =>
    fc.record({
      kind: fc.constant('array'),
      element: shape(depth),
      count: fc.integer({ min: 1, max: 3 }),
    });
  const struct = (depth: number): fc.Arbitrary<Shape> => {
    const member = fc.record({
      shape: shape(depth),
      alignBy: rarely(fc.constantFrom(1, 2, 4)),
      padding: rarely(fc.nat(20)),
    });
    return fc.record({
      kind: fc.constant('struct'),
      members: fc.array(member, { minLength: 1, maxLength: 4 }),
    });
  };
  const shape = (depth: number): fc.Arbitrary<Shape> =>
    depth === 0
      ? leaf
      : fc.oneof({ weight: 2, arbitrary: leaf }, array(depth - 1), struct(depth - 1));
  return struct(3).map(realize);
}

function realize(root: Shape): RandomStruct {
  const structs: string[] = [];
  const leaves: RandomStruct['leaves'] = [];

  /** `align` and `size` are upper bounds, which is all that valid attributes need. */
  function declare(shape: Shape): { name: string; align: number; size: number } {
    if (shape.kind === 'numbers') {
      const { scalar, counts } = shape;
      const prefix = counts.length === 1 ? 'vec' : 'mat';
      if (counts.length === 0) return { name: scalar, align: 4, size: 4 };
      return {
        name: `${prefix}${counts.join('x')}<${scalar}>`,
        align: 16,
        size: counts.length === 1 ? 16 : 64,
      };
    }
    if (shape.kind === 'array') {
      const { name, align, size } = declare(shape.element);
      return { name: `array<${name}, ${shape.count}>`, align, size: shape.count * (size + align) };
    }
    let [align, size] = [1, 0];
    const members = shape.members.map(({ shape, alignBy, padding }, index) => {
      const type = declare(shape);
      const [ownAlign, ownSize] = [type.align * (alignBy ?? 1), type.size + (padding ?? 0)];
      align = Math.max(align, ownAlign);
      size += ownAlign + ownSize;
      const attributes = [alignBy && `@align(${ownAlign}) `, padding && `@size(${ownSize}) `];
      return `${attributes.filter(Boolean).join('')}m${index}: ${type.name}`;
    });
    const name = shape === root ? 'Root' : `S${structs.length}`;
    structs.push(`struct ${name} { ${members.join(', ')} }`);
    return { name, align, size: size + align };
  }

  function fill(shape: Shape, path: string): Value {
    if (shape.kind === 'struct') {
      return Object.fromEntries(
        shape.members.map(({ shape }, i) => [`m${i}`, fill(shape, `${path}.m${i}`)]),
      );
    }
    const list = (element: Shape, length: number): Value =>
      Array.from({ length }, (_, i) => fill(element, `${path}[${i}]`));
    if (shape.kind === 'array') return list(shape.element, shape.count);
    const [count, ...counts] = shape.counts;
    if (count) return list({ ...shape, counts }, count);
    const magnitude = (leaves.length % 1000) + 1;
    const value = { u32: magnitude, i32: -magnitude }[shape.scalar as string] ?? magnitude + 0.5;
    leaves.push({ path, scalar: shape.scalar, value });
    return value;
  }

  declare(root);
  return {
    declarations: structs.join('\n'),
    value: fill(root, '') as RandomStruct['value'],
    leaves,
  };
}
