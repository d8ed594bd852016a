// Whatever the browser compiles must compile here, and compute the same under every rewrite.

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { sharedGpu } from '../../../tests/support/gpu.ts';
import { faultOf } from '../../../tests/support/small-kernels.ts';

const gpu = await sharedGpu();
const { device } = gpu;
const OUT = '@group(0) @binding(0) var<storage, read_write> out: array<i32>;';

async function bareModule(code: string) {
  device.pushErrorScope('validation');
  const module = device.createShaderModule({ code });
  return (await device.popErrorScope()) ? undefined : module;
}

/** What one workgroup of `main` leaves in `out`, with none of our code between. */
function bareRun(module: GPUShaderModule, length: number) {
  const out = gpu.buffer('i32', length);
  const pipeline = device.createComputePipeline({ layout: 'auto', compute: { module } });
  const entries = [{ binding: 0, resource: { buffer: out.raw } }];
  const encoder = device.createCommandEncoder();
  const pass = encoder.beginComputePass();
  pass.setPipeline(pipeline);
  pass.setBindGroup(0, device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }));
  pass.dispatchWorkgroups(1);
  pass.end();
  return gpu.finish().then(() => (device.queue.submit([encoder.finish()]), out.read()));
}

/** Integer const-expressions over `A` and `B`. A `·` may become a space, a comment or nothing. */
const { integer } = fc.letrec<{ integer: string; boolean: string }>((tie) => {
  const [number, truth] = [tie('integer'), tie('boolean')];
  const form = (pattern: string) =>
    fc
      .tuple(...[...pattern.matchAll(/[#?]/g)].map(([mark]) => (mark === '#' ? number : truth)))
      .map((parts) => pattern.replace(/[#?]/g, () => parts.shift()!));
  const forms = (...patterns: string[]) => patterns.map(form);
  const depth = { maxDepth: 3, depthIdentifier: 'expression' };
  return {
    integer: fc.oneof(
      depth,
      fc.constantFrom('A', 'B', '3', '0x2i', 'V.y'),
      ...forms(
        'select(#,·#,·?)',
        'select·(#,·#,·?,·)',
        '(#·*·#)',
        '(#-·-#)',
        '((#·&·7)·<<·1)',
        '(#·>>·1u)',
        'i32(?)',
        'vec2·<·i32·>·(#,·#,).x',
        'array<i32,·select(3,·2,·A·<·B),>(#,·#)[1]',
        'array<vec2<i32>,1>(vec2(#))[0].y',
        'countOneBits(i32(#))',
        'firstLeadingBit(i32(#))',
      ),
    ),
    boolean: fc.oneof(
      depth,
      fc.constantFrom('A·<·B', 'B·<·A', 'V.x<1', 'true'),
      ...forms(
        '#·<·#',
        '#·>·#',
        '#·>=·#',
        '#·<=·#',
        '(#·<·#·||·#·>·#)',
        '(#·>=·#·&&·#·<·#)',
        '!(?)',
      ),
    ),
  };
});
const gaps = fc.infiniteStream(fc.constantFrom('', '', ' ', ' ', '/* < ( */', '// >\n'));
const spaced = fc
  .tuple(integer, gaps)
  .map(([text, gap]) => text.replace(/·/g, () => gap.next().value));
const CONSTANTS = 'const A = 2; const B = 5i; const V = vec2(1, 4);';

test('generated constants are accepted as the browser accepts them, with its values', async () => {
  let accepted = 0;
  const check = async (expression: string) => {
    const code = `${CONSTANTS} struct S { items: array<i32, 1 + (${expression} & 15)> }`;
    const [module, ours] = await Promise.all([bareModule(code), gpu.compile(code).catch(String)]);
    if (!module) return expect(ours).toMatch(/^WgslError/);
    expect(ours, code).not.toBeTypeOf('string');
    const count = (ours as Exclude<typeof ours, string>).structs.S!.size / 4;
    const assertion = `const_assert(${count} == 1 + (${expression} & 15));`;
    expect(await bareModule(code + assertion), `${count} in ${code}`).toBeDefined();
    accepted++;
  };
  await Promise.all(fc.sample(spaced, 80).map(check));
  expect(accepted).toBeGreaterThan(40);
});

/** Names that added code uses, and that the frame below does not. */
const NAMES = `any arrayLength atomic atomicAdd atomicLoad atomicExchange bool f32 function private
ptr uniform vec2u vec3 vec4 workgroup u32 kernelbook_id kernelbook_grid`.split(/\s+/);
const FILTER = '@diagnostic(off, derivative_uniformity)';
/** Firefox takes none on a block. */
const filter = (await bareModule(`fn f() ${FILTER} {}`)) ? FILTER : '';
const DECLARATIONS = [
  ['const § = 3;', '§'],
  ['override § = 4;', '§'],
  [`fn §(§: i32) -> i32 ${filter} { return § + 1; }`, '§(1)'],
  ['struct § { §: i32, }', '§(5).§'],
  ['alias § = array<i32, 2>;', '§(6, 7)[id.x]'],
];
const STATEMENTS = [
  '{ let § = #; out[@] = §; }',
  `for (var § = 0; §<2; §++) ${filter} { out[@] += § + #; }`,
  '{ var § : array<i32,2>=array(#, #); out[@] = §[id.x]; }',
  'switch # { case 1, 2, { out[@] = 1; } default { let § = &out[@]; *§ = #; } }',
  '{ var § = 0; loop { §--; continuing { out[@] = §*/**/#; break if § < -2; } } }',
];

test('generated programs compute what the browser does, plainly, guarded and checked', async () => {
  const reflected = fc
    .record({
      names: fc.shuffledSubarray(NAMES, { minLength: NAMES.length }),
      locals: fc.infiniteStream(fc.constantFrom(...NAMES)),
      expressions: fc.infiniteStream(spaced),
    })
    .map(({ names, locals, expressions }) => {
      const globals = DECLARATIONS.map((parts, index) =>
        parts.map((part) => part.replaceAll('§', names[index]!)),
      );
      const body = [...globals.map(([, use]) => `out[@] = ${use};`), ...STATEMENTS].map(
        (text, index) =>
          text
            .replaceAll('§', locals.next().value)
            .replaceAll('[@]', `[${2 * index} + id.x]`)
            .replace(/#/g, () => `(${expressions.next().value})`),
      );
      const entry = names.at(-1)!;
      const code = `${OUT} ${CONSTANTS} ${globals.map(([text]) => text).join('\n')}
        @compute @workgroup_size(2,) fn ${entry}(@builtin(global_invocation_id) id: vec3u,) {
          ${body.join('\n')}
        }`;
      return { code, entry };
    });
  let accepted = 0;
  for (const { code, entry } of fc.sample(reflected, 5)) {
    const module = await bareModule(code);
    if (!module) continue;
    accepted++;
    const kernel = (await gpu.compile(code)).kernels[entry]!;
    const run = async (options: object) => {
      const out = gpu.buffer('i32', 20);
      await kernel({ out }, options);
      return out.read();
    };
    const [expected, plain, guarded, checked] = await Promise.all([
      bareRun(module, 20),
      run({ workgroups: 1 }),
      run({ threads: 1 }),
      run({ threads: 1, check: true }),
    ]);
    const first = expected.map((value, index) => (index % 2 === 0 ? value : 0));
    expect([plain, guarded, checked], code).toEqual([expected, first, first]);
  }
  expect(accepted).toBeGreaterThan(1);
});

test.each([
  'var<workgroup> tile: array<u32, select(16, 8, A < B)>;',
  'fn f(x: f32) -> i32 { return select(A, select(1, 2, x < 0.5, ), x >= 0 && x <= 1,); }',
  'fn f() -> i32 @diagnostic(off, derivative_uniformity) { return 1; }',
  '// a comment that a form feed ends\f const C = select(1, 2, A < B) >> 1;',
  ';; const C = 1;; fn f() { ;; }',
  'const größe = 1; const_assert größe < B;',
  'struct S { @align(1 << firstLeadingBit(B * 4)) @size(u32(ceil(log2(200.0)))) a: f32 }',
])('%j compiles if the browser compiles it', async (text) => {
  const code = `${CONSTANTS} ${text}`;
  const ours = await gpu.compile(code).then(() => 'accepted', String);
  expect(ours === 'accepted', ours).toBe((await bareModule(code)) !== undefined);
});

test('bindings, overrides and findings keep their names when these hide built-ins', async () => {
  const { kernels } = await gpu.compile(`
    @group(0) @binding(0) var<storage, read_write> arrayLength: array<u32>;
    override uniform = 2u;
    var<workgroup> tile: array<u32, uniform>;
    @compute @workgroup_size(uniform)
    fn any(@builtin(global_invocation_id) id: vec3u) {
      let size = uniform;
      let uniform = 1u;
      tile[id.x] = size + uniform;
      arrayLength[id.x] = tile[id.x];
    }`);
  const arrayLength = gpu.buffer('u32', 3);
  const options = { constants: { uniform: 4 }, check: true } as const;
  await kernels.any!({ arrayLength }, { ...options, threads: 3 });
  expect([...(await arrayLength.read())]).toEqual([5, 5, 5]);
  const { findings } = await faultOf(kernels.any!({ arrayLength }, { ...options, threads: 4 }));
  expect(findings).toMatchObject([
    { line: 10, column: 7, message: expect.stringMatching(/^any: arrayLength\[3\] is out of/) },
  ]);
});

test('a checked draw survives names that hide built-ins', async () => {
  const { kernels } = await gpu.compile(`override vec2u = 0.0;
    @fragment fn any() -> @location(0) vec4f { return vec4f(vec2u); }`);
  const target = gpu.texture({ size: [1, 1] });
  await kernels.any!({}, { target, constants: { vec2u: 1 }, check: true });
  expect([...(await target.read())]).toEqual([255, 255, 255, 255]);
});
