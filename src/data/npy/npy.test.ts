import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { DataFileError, readNpy } from '../index.ts';

const fixture = (name: string) => readFileSync(new URL(`fixtures/${name}.npy`, import.meta.url));

function npy(descr: string, shape: string, data: Uint8Array = new Uint8Array(), fortran = false) {
  const text = `{'descr': ${descr}, 'fortran_order': ${fortran ? 'True' : 'False'}, 'shape': (${shape}), }\n`;
  const lead = Buffer.from('\x93NUMPY\x01\0', 'latin1');
  return new Blob([lead, Uint16Array.of(text.length), text, data]);
}

const FROM_NUMPY = {
  'fortran-big-endian': [Float32Array.from({ length: 24 }, (_, i) => i), [2, 3, 4], 'float64'],
  complex: [Float32Array.of(1, 2, 3, 4, 5, 6, 7, 8), [2, 2, 2], 'complex128'],
  half: [Float32Array.of(0.5, -2, 65504), [3], 'float16'],
  scalar: [Uint32Array.of(1), [], 'bool'],
  text: [['größe', '', 'a😀'], [3], 'str'],
  'aligned-struct': [[{ flag: 1, 位置: [2, 3], inner: { id: -4 } }], [1], 'struct'],
};

test.each(Object.entries(FROM_NUMPY))('reads NumPy’s %s', async (name, [data, shape, dtype]) => {
  expect(await readNpy(new Blob([fixture(name)]))).toEqual({ data, shape, dtype });
});

test('any numbers come back, in either byte order and either axis order', async () => {
  const arrays = Object.entries<any>({
    i1: Int8Array,
    i2: Int16Array,
    i4: Int32Array,
    i8: BigInt64Array,
    u1: Uint8Array,
    u2: Uint16Array,
    u4: Uint32Array,
    u8: BigUint64Array,
    f4: Float32Array,
    f8: Float64Array,
  });
  const parts = [
    fc.constantFrom(...arrays),
    fc.nat(4),
    fc.nat(4),
    fc.boolean(),
    fc.boolean(),
  ] as const;
  const anyBytes = fc.uint8Array({ minLength: 128, maxLength: 128 });
  await fc.assert(
    fc.asyncProperty(
      ...parts,
      anyBytes,
      async ([code, Numbers], rows, columns, big, fortran, bytes) => {
        const values = new Numbers(bytes.buffer, 0, rows * columns);
        const stored = values.map((value: any, i: number) =>
          fortran ? values[(i % rows) * columns + Math.floor(i / rows)] : value,
        );
        const [data, size] = [new Uint8Array(stored.buffer), Numbers.BYTES_PER_ELEMENT];
        if (big)
          for (let at = 0; at < data.length; at += size) data.subarray(at, at + size).reverse();
        const file = npy(`'${big ? '>' : '<'}${code}'`, `${rows}, ${columns}`, data, fortran);
        const exact = (await readNpy(file, { exact: true })).data;
        expect(exact).toBeInstanceOf(Numbers);
        expect([...exact]).toEqual([...values]);
        if (size < 8) expect([...(await readNpy(file)).data]).toEqual([...values]);
      },
    ),
    { numRuns: 300 },
  );
});

test('a cut file is refused, and a garbled one is read or refused by name', async () => {
  const files = Object.keys(FROM_NUMPY).map(fixture);
  for (const file of files) {
    for (let end = 0; end < file.length; end++) {
      await expect(readNpy(new Blob([file.subarray(0, end)]))).rejects.toThrow(/cut short/);
    }
  }
  const byte = fc.oneof(fc.nat(255), fc.constantFrom(...Buffer.from("()[]{}',:09")));
  const edits = fc.array(fc.tuple(fc.nat(200), byte), { minLength: 1, maxLength: 4 });
  await fc.assert(
    fc.asyncProperty(fc.constantFrom(...files), edits, async (file, changes) => {
      const bytes = Uint8Array.from(file);
      for (const [at, value] of changes) bytes[at % bytes.length] = value;
      await readNpy(new Blob([bytes])).then(
        ({ data, shape }) => expect(data.length).toBe(shape.reduce((a, b) => a * b, 1)),
        (error) => expect(error).toBeInstanceOf(DataFileError),
      );
    }),
    { numRuns: 2000 },
  );
});

test.each([
  [npy("'<f4'", '99999999, 99999999'), /cut short/],
  [npy("'<U0'", '99999999999,'), /over the limit/],
  [npy("[('a', '<f4', (999999999, 0))]", '1,'), /over the limit/],
  [npy('['.repeat(9999), '1,'), /nests past the limit/],
  [npy("'|O'", '1,'), /pickled/],
  [npy("'<i8'", '1,', new Uint8Array(8).fill(1)), /element 0 is 72340172838076673.*exact: true/],
  [new Blob(['PK\x03\x04']), /\.npz/],
  [new Blob(Array(1025).fill(new Blob([new Uint8Array(2 ** 20)]))), /limit of 1024 MiB/],
])('refusal %# names its cause', async (file, message) => {
  await expect(readNpy(file)).rejects.toThrow(message);
});
