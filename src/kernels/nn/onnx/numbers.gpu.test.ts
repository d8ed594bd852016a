// What ONNX's types hold, on the GPU and when constants are folded. ONNX Runtime is the judge.

import { describe, expect, test } from 'vitest';
import { sharedGpu } from '../../../../tests/support/gpu.ts';
import {
  floats,
  ints,
  model,
  node,
  runGraph,
  runOrt,
  scalar,
} from '../../../../tests/support/nn/onnx.ts';
import type { Data, Named } from '../../../../tests/support/nn/onnx.ts';
import { loadOnnx } from './load.ts';

const gpu = await sharedGpu();
const [FLOAT, UINT8, INT8, UINT16, INT16, INT32, INT64, BOOL, FLOAT16, DOUBLE] = [
  1, 2, 3, 4, 5, 6, 7, 9, 10, 11,
];
const EDGES = [-Infinity, -9, -2.5, -1, -0.5, 0, 0.5, 1, 2, 9, Infinity, NaN];
const pairs = (a: number[], b: number[]) => [
  floats(...a.flatMap((x) => b.map(() => x))),
  floats(...a.flatMap(() => b)),
];

/** Casts the operands to `type`, applies the operator, and casts its result to float. */
type Case = [operator: string, operands: Data[], type?: number, attributes?: object];

function modelOf([operator, operands, type = FLOAT, attributes]: Case, isConstant: boolean) {
  const named: Named = Object.fromEntries(operands.map((data, index) => [`x${index}`, data]));
  const names = Object.keys(named);
  const nodes = [
    ...names.map((name) => node('Cast', [name], [`${name} typed`], { to: type })),
    // ONNX Runtime would merge two casts in a row.
    ...names.map((name) => node('Identity', [`${name} typed`], [`${name} cast`])),
    node(
      operator,
      names.map((name) => `${name} cast`),
      ['result'],
      attributes,
    ),
    node('Cast', ['result'], ['y'], { to: FLOAT }),
  ];
  const shapes = Object.fromEntries(names.map((name) => [name, named[name].shape]));
  return isConstant
    ? { bytes: model(nodes, {}, named), inputs: {} }
    : { bytes: model(nodes, shapes), inputs: named };
}

async function expectAsOrt(bytes: Uint8Array, inputs: Named, tolerance = 0) {
  const graph = await loadOnnx(gpu, bytes);
  const [{ y: ours }, { y: theirs }] = [await runGraph(graph, inputs), await runOrt(bytes, inputs)];
  graph.destroy();
  const differences = Array.from(theirs.data).flatMap((wanted, index) => {
    const got = ours.data[index];
    const most = Number.isFinite(wanted) ? tolerance * (1 + Math.abs(wanted)) : -1;
    const isRight = got === wanted || Object.is(got, wanted) || Math.abs(got - wanted) <= most;
    const given = Object.values(inputs).map(({ data }) => data[index]);
    return isRight ? [] : [`at ${index} (${given}): ${got}, not ${wanted}`];
  });
  expect(differences.join('; ')).toBe('');
  expect(ours.shape).toEqual(theirs.shape);
}

const UNARY =
  `Relu LeakyRelu Elu Sigmoid Tanh Softplus Softsign HardSigmoid Erf Exp Log Sqrt Abs Neg
  Sign Floor Ceil Reciprocal`.split(/\s+/);
const FLOATS: Case[] = [
  ...UNARY.map((name): Case => [name, [floats(...EDGES)]]),
  ...['Pow', 'Min', 'Max', 'Div', 'Equal', 'Greater'].map((name): Case => [
    name,
    pairs(EDGES, EDGES),
  ]),
  ['Clip', [floats(...EDGES), scalar(floats(-1)), scalar(floats(2))]],
  ['Softmax', [floats(-Infinity, 0, 1)]],
  ['LogSoftmax', [floats(-Infinity, 0, 1)]],
  [
    'MatMul',
    [
      { ...floats(1, 2, 3), shape: [1, 3] },
      { ...floats(1, 1, 1, 1, Infinity, 1), shape: [3, 2] },
    ],
  ],
];

const WIDE = floats(300, -1, -129, 255.9, 256, 70_000, -40_000.5, 0.9);
const WHOLE = [-16_777_215, -7, -1, 1, 2, 3, 49, 8_388_609];
const EXACT: Case[] = [
  ...[UINT8, INT8, UINT16, INT16, INT32].map((to): Case => ['Cast', [WIDE], INT32, { to }]),
  ['Cast', [floats(300, 255.9, 0.9)], FLOAT, { to: UINT8 }],
  ['Cast', [floats(...EDGES)], FLOAT, { to: BOOL }],
  [
    'Cast',
    [floats(0.1, 2049, 2051, 65_519, 65_520, -1e5, 1e-7, 1e-9, ...EDGES)],
    FLOAT,
    { to: FLOAT16 },
  ],
  ['Div', pairs(WHOLE, WHOLE), INT32],
  ['Pow', pairs([-3, -1, 1, 2, 3], [-2, -1, 0, 1, 5, 13]), INT32],
  ['Add', pairs([200, 3], [100, 52]), UINT8],
  ['Sub', pairs([200, 3], [100, 52]), UINT8],
  ['Mul', pairs([-100, 3], [100, 52]), INT8],
  ['Neg', [floats(-128, 5)], INT8],
  ...[floats(1, 2, 4), floats(-1, -2, -5), floats(...Array(49).fill(1))].map((x): Case => [
    'ReduceMean',
    [x],
    INT32,
  ]),
  ['ReduceL2', [floats(3, 4, 2)], INT32],
  ['ReduceL2', [floats(5, 12)], INT32],
];

describe.for([
  ['on the GPU', false],
  ['as constants', true],
] as const)('%s', ([, isConstant]) => {
  test.for(FLOATS)('%s treats infinities, NaN and negative numbers as ONNX Runtime does', (one) => {
    const { bytes, inputs } = modelOf(one, isConstant);
    return expectAsOrt(bytes, inputs, 2e-5);
  });

  test.for(EXACT)('%s (%#) gives exactly what its type holds', (one) => {
    const { bytes, inputs } = modelOf(one, isConstant);
    return expectAsOrt(bytes, inputs);
  });
});

test.for([
  ['float32', FLOAT, 7],
  ['float64', DOUBLE, 6],
] as const)('a size worked out in %s is rounded as that type is', async ([, to, width]) => {
  const nodes = [
    node('Shape', ['x'], ['shape']),
    node('ReduceMax', ['shape'], ['side']),
    node('Cast', ['side'], ['real'], { to }),
    node('Cast', ['share'], ['factor'], { to }),
    node('Mul', ['real', 'factor'], ['scaled']),
    node('Floor', ['scaled'], ['whole']),
    node('Cast', ['whole'], ['end'], { to: INT64 }),
    node('Slice', ['x', 'start', 'end'], ['y']),
  ];
  const bytes = model(nodes, { x: [10] }, { share: floats(0.7), start: ints(0) });
  const inputs = { x: floats(0, 1, 2, 3, 4, 5, 6, 7, 8, 9) };
  expect((await runOrt(bytes, inputs)).y.shape).toEqual([width]);
  await expectAsOrt(bytes, inputs);
});
