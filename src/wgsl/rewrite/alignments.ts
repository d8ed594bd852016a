import { applyEdits, type MappedText } from '../syntax/mapped-text.ts';
import type { ReflectedModule } from '../reflect/reflect.ts';
import { declarationsOf, findAttribute } from '../syntax/syntax.ts';
import type { WgslType } from '../layout/types.ts';

/**
 * Firefox's compiler forgets a struct's `@align` when that struct is a member of another, and then
 * reads other bytes than the specification says. This spells the alignment out on such members.
 * Gives undefined if there are none.
 */
export function spellOutAlignments({
  code,
  syntax,
  reflection,
}: ReflectedModule): MappedText | undefined {
  const edits = declarationsOf(syntax, 'struct').flatMap((struct, index) =>
    struct.members.flatMap((member, position) => {
      const { type } = reflection.structs[index]!.members[position]!;
      if (findAttribute(member, 'align') || type.align === naturalAlignment(type)) return [];
      const { start } = member.name;
      return { start, end: start, text: `@align(${type.align}) ` };
    }),
  );
  return edits.length > 0 ? applyEdits(code, edits) : undefined;
}

function naturalAlignment(type: WgslType): number {
  if (type.kind === 'array') return naturalAlignment(type.element);
  if (type.kind !== 'struct') return type.align;
  return Math.max(...type.members.map((member) => naturalAlignment(member.type)));
}
