import fc from 'fast-check';
import { expect, test } from 'vitest';
import { DataFileError, readCsv, type CsvOptions } from '../index.ts';

const read = (content: string | Uint8Array, options?: CsvOptions) =>
  readCsv(new Blob([content]), options);

const PLAIN = 'name,größe,count\n“Zoë”,1.5,12000\nBo,-0.25,\n';
const COLUMNS = {
  name: ['“Zoë”', 'Bo'],
  größe: Float32Array.of(1.5, -0.25),
  count: Float32Array.of(12000, NaN),
};
const GERMAN = PLAIN.replaceAll(',', ';').replaceAll('.', ',');

test.each(
  Object.entries({
    nothing: PLAIN,
    'a byte-order mark': `\ufeff${PLAIN}`,
    'UTF-16': Buffer.from(`\ufeff${PLAIN}`, 'utf16le'),
    'big-endian UTF-16 without a mark': Buffer.from(PLAIN, 'utf16le').swap16(),
    'Windows-1252': Buffer.from(PLAIN.replace('“', '\x93').replace('”', '\x94'), 'latin1'),
    'mixed line ends': PLAIN.replace('\n', '\r').replace('\n', '\r\n'),
    tabs: PLAIN.replaceAll(',', '\t'),
    'semicolons and decimal commas': GERMAN,
    'points between thousands': GERMAN.replace('12000', '12.000'),
    'commas between thousands': PLAIN.replace('12000', '"12,000"'),
    'spaces between thousands': GERMAN.replace('12000', '12\u202f000'),
    'a sep= line': `sep=:\n${PLAIN.replaceAll(',', ':')}`,
    'blank rows': `\n${PLAIN.replaceAll('\n', '\n,,\n \n')}`,
    'a title': `Results of 2024\n\n${PLAIN}`,
    'a title as a spreadsheet pads it': `Results, final;;\n${GERMAN}`,
    padding: PLAIN.replace('Bo', ' "Bo"').replaceAll(',', ' , '),
    'trailing delimiters': PLAIN.replaceAll('\n', ',\n'),
    'an accountant’s signs': PLAIN.replace('-0.25', '($0.25)').replace('1.5', '$1.5'),
    'a last minus and wide digits': PLAIN.replace('-0.25', '0.25-').replace('1.5', '１．５'),
    'comments that hold commas and a quote': `# rig 2, run 5, "left\n#\n# gain 3, offset 0, x\n${PLAIN}`,
    'comments without a space': `#rig=2,run=5,x\n#gain 3\n${PLAIN}`,
    'the header as a comment': `# made by hand\n# ${PLAIN}`,
    'settings above': `Rate,1000\nDevice,left\n\n${PLAIN}`,
    'aligned columns': 'name   größe  count\n"“Zoë”"  1.5  12000 \n  Bo   -0.25\tnan\n',
    'a word for missing': PLAIN.replace('25,', '25,N/A'),
  }),
)('reads the same with %s', async (_, content) => {
  expect(await read(content)).toEqual({ columns: COLUMNS, names: Object.keys(COLUMNS), length: 2 });
});

test.each<[string, CsvOptions, object]>([
  ['a,1\nb,2', {}, { column1: ['a', 'b'], column2: Float32Array.of(1, 2) }],
  ['1,5;2\n3,5;4', {}, { column1: Float32Array.of(1.5, 3.5), column2: Float32Array.of(2, 4) }],
  ['1.125\n2.5', {}, { column1: Float32Array.of(1.125, 2.5) }],
  ['x\n1,5\n2', { decimal: ',' }, { x: Float32Array.of(1.5, 2) }],
  ['x;y\n1,234;a', { decimal: '.' }, { x: Float32Array.of(1234), y: ['a'] }],
  ['x\nkg\n1', { skipLines: [2], types: { x: 'u32' } }, { x: Uint32Array.of(1) }],
  ['x\n$1\n€2', {}, { x: ['$1', '€2'] }],
  ['time\n1700000001', {}, { time: Float64Array.of(1700000001) }],
  [',a,a\nx,y,z', {}, { column1: ['x'], a: ['y'], a_2: ['z'] }],
  ['__proto__\nx', {}, { ['__proto__']: ['x'] }],
])('%j with %j', async (text, options, columns) => {
  expect((await read(text, options)).columns).toEqual(columns);
});

test.each<[string, object, CsvOptions?]>([
  ['1.5e+00 2.0e+00\n4.0e+00 5.25e+00\n', { column1: [1.5, 4], column2: [2, 5.25] }],
  ['1 2 3', { column1: [1], column2: [2], column3: [3] }],
  ['# x y\n1 2\n3 4', { x: [1, 3], y: [2, 4] }],
  ['# x y\n1,2\n3,4', { x: [1, 3], y: [2, 4] }],
  ['# x y\n1 2\n3 4', { column1: [1, 3], column2: [2, 4] }, { header: false }],
  ['# a longer remark\n1 2\n3 4', { column1: [1, 3], column2: [2, 4] }],
  ['t,v\n0,1\n# paused, resumed\n1,2\n# end', { t: [0, 1], v: [1, 2] }],
  ['id,note\n1,"a\n# b\nc"\n2,d', { id: [1, 2], note: ['a\n# b\nc', 'd'] }],
  ['#,v\n1,2', { '#': [1], v: [2] }],
  ['# of items,v\n1,2', { '# of items': [1], v: [2] }],
  ['#ff0000,1\n#00ff00,2', { column1: ['#ff0000', '#00ff00'], column2: [1, 2] }],
  ['rank,v\n# 1,5\n# 2,6', { rank: ['# 1', '# 2'], v: [5, 6] }],
  ['count\n1 234\n2 345', { count: [1234, 2345] }],
  ['full name\nAda Lovelace', { 'full name': ['Ada Lovelace'] }],
  ['1 234\n2 345', { column1: [1, 2], column2: [234, 345] }, { delimiter: ' ' }],
  ['a b c\n1  3', { a: [1], b: [NaN], c: [3] }, { delimiter: ' ' }],
  ['1, 2\n3, 4', { column1: [1, 3], column2: [2, 4] }],
  ['v\n1.5\n""\n2.5\n""\n', { v: [1.5, NaN, 2.5, NaN] }],
  ['""\n1.5', { column1: [NaN, 1.5] }],
  ['Report\n""\nv\n1.5', { v: [1.5] }],
  ['a,b\n1,2\n""\n3,4', { a: [1, 3], b: [2, 4] }],
  [',0,1\n0,5,6\n1,7,8', { column1: [0, 1], 0: [5, 7], 1: [6, 8] }],
  [',0\n0,5\n1,7', { column1: [0, 1], 0: [5, 7] }],
  ['name,400,500\na,1,2', { name: ['a'], 400: [1], 500: [2] }, { header: true }],
  ['a,1,2\nb,3,4', { column1: ['a', 'b'], column2: [1, 3], column3: [2, 4] }],
  ['Rate,1000\nGain,2\n\nt,v\n0,1\n1,2', { t: [0, 1], v: [1, 2] }],
  ['Rate,1000\nt,v\n0,1', { t: [0], v: [1] }, { skipLines: [1] }],
  ['who,mark\na,1\nb,absent\nc,3', { who: ['a', 'b', 'c'], mark: ['1', 'absent', '3'] }],
])('%j is read as its writer meant it', async (text, expected, options) => {
  const columns = Object.entries((await read(text, options)).columns);
  expect(Object.fromEntries(columns.map(([name, cells]) => [name, [...cells]]))).toEqual(expected);
});

test.each([
  ['1750000000.25 1750000000.75', Float64Array],
  ['1750000000.25 1760000000.75', Float64Array],
  ['52.5200001 13.4 52.5200002', Float64Array],
  ['1e-60 1', Float64Array],
  ['1750000000123456789 1760000000123456789', Float64Array],
  ['0.1 0.123456789012 0.1 6.02e23 NaN', Float32Array],
])('a column of %s is %O', async (values, type) => {
  const { columns } = await read(`v\n${values.replaceAll(' ', '\n')}`);
  expect(columns.v).toEqual(type.from(values.split(' ').map(Number)));
});

test.each([
  ['name,400,500\na,410,520', /line 1: "400, 500" may be names.*header: true/],
  ['leaf,400,500\noak,0.1,0.2', /line 1.*header: true/],
  ['0,1,2\n0.5,0.25,1.5', /line 1.*header: true/],
  ['Rate,1000\nt,v\n0,1', /line 2: "t, v" looks like a header.*skipLines: \[1\]/],
  ['a,b\n1,2\n\nc,d\n3,4', /line 4.*skipLines: \[1, 2, 3\]/],
  ['1 234\n2 345', /line 1: spaces may part.*delimiter: ' '/],
  ['1,5 2,5\n3,5 4,5', /line 1: spaces may part/],
  ['Room 1\nRoom 2', /spaces may part/],
  ['1 2 3\n4 5\n6 7 8', /line 2.*2 cells, but line 1 has 3/],
  ['id\n1750000000123456789\n1750000000123456790', /line 3.*would become equal.*'text'/],
  ['a;b\n\n"x\ny";2\nz;1,234', /line 5: "1,234" in column "b".*'\.' } to read 1234.*1\.234/],
  ['a;b\n1.5;1\n2,5;1', /line 3: "2,5".*decimal point/],
  ['x\n1,5\n2,5', /line 2: "1,5".*decimal.*delimiter/],
  ['a,b\nkg,m\n1,2', /line 2.*skipLines: \[2\]/],
  ['land,2020,2021\nx,1,2', /line 1.*header: true/],
  ['a,b,c\n1,2,3\n4,5', /line 3.*2 cells, but line 1 has 3/],
  ['a,b\n1,2\n3,"x\n4,5', /line 3: a quoted cell does not end/],
  ['a,b\nx,1\nTotal,1', /line 3.*sums/],
  [Buffer.concat([Buffer.from(PLAIN), Buffer.of(0xe9)]), /line 4.*not UTF-8/],
  [' \n', /no rows/],
  ['PK\x03\x04\0\0', /not text/],
  ['1,'.repeat(20_000), /limit of 16384 columns/],
  [`a,b\n1,"${'x\n'.repeat(2 ** 23)}`, /line 2.*limit of 4 MiB/],
])('refusal %# names its cause', async (text, message) => {
  await expect(read(text)).rejects.toThrow(message);
});

test('a file over the limit is refused by its size', async () => {
  const file = new Blob(Array(129).fill(new Blob([new Uint8Array(2 ** 20)])));
  await expect(readCsv(file)).rejects.toThrow('129 MiB, over the limit of 128 MiB');
});

test('any table comes back, however long and however it is spelt', async () => {
  const text = fc.string({ unit: fc.constantFrom(...'a1é ,;\t|"\n') }).map((inner) => `<${inner}>`);
  const rows = fc.array(fc.tuple(text, fc.float({ noNaN: true, min: -1e7, max: 1e7 })), {
    minLength: 1,
  });
  const form = [fc.constantFrom(',', ';', '\t'), fc.constantFrom('\n', '\r\n', '\r')] as const;
  await fc.assert(
    fc.asyncProperty(
      rows,
      ...form,
      fc.constantFrom(1, 1, 400),
      async (few, delimiter, end, times) => {
        const all: typeof few = Array(times).fill(few).flat();
        const lines = all.map(([label, value]) => {
          const number = value.toExponential(9).replace('.', delimiter === ';' ? ',' : '.');
          return `"${label.replaceAll('"', '""')}"${delimiter}${number}`;
        });
        const { columns } = await read([`label${delimiter}value`, ...lines].join(end));
        expect(columns.label).toEqual(all.map(([label]) => label));
        expect(columns.value).toEqual(Float32Array.from(all, ([, value]) => value + 0));
      },
    ),
  );
});

test('any text gives a rectangle or a named error', async () => {
  const garbled = fc.string({ unit: fc.constantFrom(...'a012#.,,;\t"  \n\n\r-'), maxLength: 40 });
  await fc.assert(
    fc.asyncProperty(garbled, (text) =>
      read(text).then(
        ({ columns, names, length }) =>
          void expect(Object.values(columns).map((column) => column.length)).toEqual(
            names.map(() => length),
          ),
        (error) => void expect(error).toBeInstanceOf(DataFileError),
      ),
    ),
    { numRuns: 3000 },
  );
});

test('a long column of measurements stays f32, though some two merge by chance', async () => {
  const values = Array.from({ length: 30_000 }, (_, at) => Math.abs((Math.sin(at) * 43_758.5) % 1));
  expect(new Set(values.map(Math.fround)).size).toBeLessThan(new Set(values).size);
  const rows = values.map((value) => `${value},${1000 + value}`);
  const { columns } = await readCsv(new Blob([`spread,offset\n${rows.join('\n')}`]));
  expect([columns.spread.constructor, columns.offset.constructor]).toEqual([
    Float32Array,
    Float64Array,
  ]);
});
