import { hardConstants } from '../../wgsl/reflect/hard-constants.ts';
import { applyEdits, type Edit, type MappedText } from '../../wgsl/syntax/mapped-text.ts';
import { textOf, type Syntax } from '../../wgsl/syntax/syntax.ts';
import type { GpuContext } from '../device/context.ts';
import { compileModule } from './shader.ts';

/** Counts, sizes and binding numbers are never negative, and fit an `i32`. */
const BITS = Array.from({ length: 31 }, (_, bit) => 2 ** bit);

/**
 * Replaces the constant expressions that only the browser's compiler can evaluate with their
 * values; undefined if there are none. The compiler never reports a value, so each bit is found by
 * whether a `const_assert` on it compiles. `accepted` is `code` as the compiler has accepted it.
 */
export async function foldConstants(
  context: GpuContext,
  code: MappedText,
  syntax: Syntax,
  accepted: string,
): Promise<MappedText | undefined> {
  // Firefox needs the brackets around the whole condition.
  const holds = async (condition: string): Promise<boolean> =>
    !(await compileModule(context, `${accepted}\nconst_assert(${condition});`)).failure;
  const folding = hardConstants(syntax).map(async (node): Promise<Edit[]> => {
    const text = `(${textOf(syntax, node)})`;
    const bits = BITS.map(async (bit) => ((await holds(`(${text} & ${bit}) != 0`)) ? bit : 0));
    const value = (await Promise.all(bits)).reduce((sum, bit) => sum + bit);
    // An assertion could also fail because the compiler cannot evaluate it.
    if (!(await holds(`${text} == ${value}`))) return [];
    return [{ start: node.start, end: node.end, text: String(value) }];
  });
  const edits = (await Promise.all(folding)).flat();
  return edits.length > 0 ? applyEdits(code, edits) : undefined;
}
