// Adds plain advice to the browser's WGSL errors.

import { describePasted, findPasted } from './pasted-characters.ts';

const SIGNED = String.raw`(?:\bi32\b|Sint)`;
const UNSIGNED = String.raw`(?:\bu32\b|Uint)`;
const INTEGER = String.raw`(?:\b[iu]32\b|[SU]int)`;
const FLOAT = String.raw`(?:\bf32\b|kind: Float)`;

/** A complaint about types that names both of these, in either order. */
const mixing = (a: string, b: string): RegExp =>
  new RegExp(
    `^(?=[^]*(?:no matching|cannot (?:assign|initialize|convert)|mismatch|must match|can't work with|expected to be))(?=[^]*${a})(?=[^]*${b})`,
  );

/** Chromium's wording, then Firefox's. The first that matches wins. */
const HINTS: [wording: RegExp, hint: string][] = [
  [
    /(?:Barrier|UniformLoad)' must only be called from uniform|uniformity.*BARRIER/,
    "Every invocation of a workgroup must reach a barrier. Move it out of any 'if' or loop that differs between them, and do not return before it.",
  ],
  [
    /'(?:textureSample|dpd|fwidth)\w*' must only be called from uniform/,
    "This compares neighbouring pixels, so all of them must reach it. Move it above the 'if', or use textureSampleLevel.",
  ],
  [
    /'uniform' storage requires that array elements|array stride \d+ is not a multiple/,
    'In a uniform, array elements must be a multiple of 16 bytes apart. Use array<vec4f, N>, or declare it var<storage>.',
  ],
  [
    /cannot assign to (?:'let |'const |parameter)|immutable binding/,
    "A 'let', a 'const' or a parameter never changes. Declare it with 'var', or copy it into one.",
  ],
  [
    /cannot (?:store into|modify) a? ?read-only|writing to this location is not permitted/,
    'This variable is read-only. To write to it, declare it var<storage, read_write>.',
  ],
  [
    /cannot assign to value of type 'vec|assignments to swizzles/,
    'Assign one component at a time, or the whole vector: v = vec3f(xy, v.z).',
  ],
  [
    /(?:operator .*|cannot assign .*)atomic<|atomic variables cannot be accessed/,
    'An atomic is used only through functions: atomicLoad(&a), atomicStore(&a, 1), atomicAdd(&a, 1).',
  ],
  [
    /cannot be used by (?:compute|vertex) pipeline stage|forbidden at this stage/,
    'textureSample, derivatives and discard work only in a @fragment entry point, and barriers only in a @compute one. textureSampleLevel and textureLoad work everywhere.',
  ],
  [
    /'bool' cannot be used in address space|required TypeFlags\(.*HOST_SHAREABLE/,
    'A buffer cannot hold a bool. Use u32, and test it with != 0.',
  ],
  [
    /call to '(?:arrayLength\(array|atomic\w+\(atomic)|Loading of \[\d+\] can't be done/,
    'This takes a pointer: put & before the variable, as in arrayLength(&data).',
  ],
  [
    /expected '=' for assignment|expected assignment or increment/,
    "A declaration starts with 'let' or 'var', and its type follows the name: var i: i32 = 0.",
  ],
  [/is a reserved keyword/, 'WGSL keeps this word for itself. Choose another name.'],
  [/expected ['`]\{['`](?: for|, found)/, 'The body of an if or a loop always needs braces.'],
  [
    mixing(SIGNED, UNSIGNED),
    'WGSL never mixes signed and unsigned integers. Convert one side with u32(n) or i32(n), or write a literal as 0u.',
  ],
  [
    mixing(INTEGER, FLOAT),
    'WGSL never converts between integers and floats by itself. Write f32(n), u32(x) or i32(x).',
  ],
];

/** Names from CUDA and Metal that are left behind in a port. */
const FOREIGN: [name: RegExp, wgsl: string][] = [
  [/^__global__$/, '@compute @workgroup_size(n) fn, with its buffers declared above it'],
  [/^__shared__$/, 'var<workgroup>, outside the function'],
  [/^(?:__syncthreads|threadgroup_barrier)$/, 'workgroupBarrier()'],
  [/^threadIdx$/, 'a parameter marked @builtin(local_invocation_id)'],
  [/^blockIdx$/, 'a parameter marked @builtin(workgroup_id)'],
  [/^gridDim$/, 'a parameter marked @builtin(num_workgroups)'],
  [/^blockDim$/, 'what you wrote in @workgroup_size'],
  [/^float$/, 'f32'],
  [/^int$/, 'i32'],
  [/^uint$/, 'u32'],
  [/^(f)loat([234])$|^(i)nt([234])$|^(u)int([234])$/, 'vec$2$4$6$1$3$5'],
  [/^(?:f(min|max|abs)f?|(sqrt|exp|log|pow|sin|cos|floor|ceil)f)$/, '$1$2'],
];
const UNKNOWN_NAME = /unresolved|no definition|unknown type|underscores|reserved prefix/;

/** Plain advice for a compiler's error about `culprit`, the text that it points at. */
function hintFor(message: string, culprit: string): string | undefined {
  const [pasted] = findPasted(culprit);
  if (pasted) return describePasted(pasted);
  if (culprit === '?') return 'WGSL has no ?: operator. Write select(ifFalse, ifTrue, condition).';
  const foreign = UNKNOWN_NAME.test(message) && FOREIGN.find(([name]) => name.test(culprit));
  if (foreign) return `In WGSL, ${culprit} is ${culprit.replace(...foreign)}.`;
  // Quoted source lines and lists of overloads name types that are not at fault.
  const complaint = message.replace(/^\s*\d+ │.*$/gm, '').replace(/\n\d+ candidate[^]*/, '');
  return HINTS.find(([wording]) => wording.test(complaint))?.[1];
}

/** The message with its hint on the second line, ahead of the compiler's details. */
export function withHint(message: string, culprit: string): string {
  const hint = hintFor(message, culprit);
  return hint ? message.replace(/$/m, () => `\nHint: ${hint}`) : message;
}
