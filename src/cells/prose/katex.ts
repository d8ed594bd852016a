// Typesets formulas with KaTeX. This module is loaded only when a notebook has one.

import katex from 'katex';
import 'katex/dist/katex.min.css';

/** The fonts that nearly every formula needs. They load first, so that it is not laid out twice. */
const FONTS = ['1em KaTeX_Main', 'italic 1em KaTeX_Math', '1em KaTeX_Size1', '1em KaTeX_Size2'];

export async function loadFonts(): Promise<void> {
  await Promise.allSettled(FONTS.map((font) => document.fonts.load(font)));
}

export function typeset(element: HTMLElement, tex: string, displayMode: boolean): void {
  try {
    // Without trust, a formula has no links, pictures or styles of its own.
    katex.render(tex, element, { displayMode, trust: false, strict: 'ignore', maxSize: 20 });
  } catch (error) {
    element.className = 'invalid';
    element.textContent = `${tex} (${error instanceof katex.ParseError ? error.rawMessage : String(error)})`;
  }
}
