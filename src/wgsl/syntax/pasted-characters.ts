import type { Edit } from './mapped-text.ts';

/** A character that slides and word processors put where code needs another; `text` is that other. */
export interface Pasted extends Edit {
  /** Such as `no-break space (U+00A0)`. */
  name: string;
}

const LOOKALIKES: [characters: RegExp, name: string, plain?: string][] = [
  [/[\u00a0\u202f]/, 'no-break space', ' '],
  [/[\u1680\u2000-\u200a\u205f\u3000]/, 'typographic space', ' '],
  [/[\u200b-\u200f\u2060\ufeff]/, 'zero-width character', ''],
  [/\u00ad/, 'soft hyphen', ''],
  [/[‘’‚′]/, 'curly quote', "'"],
  [/[“”„″]/, 'curly double quote', '"'],
  [/−/, 'minus sign', '-'],
  [/[\u2010-\u2012]/, 'typographic hyphen', '-'],
  [/–/, 'en dash', '-'],
  [/—/, 'em dash', '--'],
  [/[×∗⋅]/, 'multiplication sign', '*'],
  [/[÷∕⁄]/, 'division sign', '/'],
  [/≤/, 'less-or-equal sign', '<='],
  [/≥/, 'greater-or-equal sign', '>='],
  [/≠/, 'not-equal sign', '!='],
  [/→/, 'arrow', '->'],
  [/⇒/, 'double arrow', '=>'],
  [/…/, 'ellipsis'],
  [/[\ufb00-\ufb06]/, 'ligature'],
  [/[\uff01-\uff5e]/, 'full-width character'],
  [/\u037e/, 'Greek question mark'],
];

/** The look-alikes in code whose comments and strings have been blanked. */
export function findPasted(code: string): Pasted[] {
  return [...code.matchAll(/[\u0080-\uffff]/g)].flatMap(({ 0: character, index }) => {
    const [, name, plain] = LOOKALIKES.find(([pattern]) => pattern.test(character)) ?? [];
    if (!name) return [];
    const point = character.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0');
    const text = plain ?? character.normalize('NFKC');
    return { start: index, end: index + 1, text, name: `${name} (U+${point})` };
  });
}

/** What to do about it, as a command. */
export function pastedFix({ text }: Pasted): string {
  return text === '' ? 'Delete it' : `Replace it with ${text === ' ' ? 'a plain space' : text}`;
}

export function describePasted(pasted: Pasted): string {
  return `This is ${/^[ae]/.test(pasted.name) ? 'an' : 'a'} ${pasted.name}. ${pastedFix(pasted)}`;
}
