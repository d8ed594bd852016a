import './math.css';

let katex: typeof import('./katex.ts') | undefined;
let loading: Promise<void> | undefined;

/** Typesets an element that holds TeX. Until KaTeX has come, the TeX stands in a box of like size. */
export function showMath(element: HTMLElement): void {
  const tex = element.textContent;
  const isDisplay = element.hasAttribute('display');
  if (isDisplay) element.style.minHeight = `${guessHeight(tex)}em`;
  if (katex) return katex.typeset(element, tex, isDisplay);
  element.className = 'pending';
  if (!isDisplay) element.style.width = `${guessWidth(tex)}em`;
  loading ??= import('./katex.ts')
    .then(async (module) => {
      await module.loadFonts();
      katex = module;
    })
    .catch((error: unknown) => console.warn('KaTeX did not load; maths stays as TeX.', error));
  void loading.then(() => {
    element.className = element.style.width = '';
    katex?.typeset(element, tex, isDisplay);
  });
}

/** Errs on the tall side, so that the typeset formula fits its box and moves nothing on the page. */
function guessHeight(tex: string): number {
  const heightOf = (row: string): number =>
    /\\(sum|prod|o?i+nt|big|lim)/.test(row)
      ? 3.7
      : /\\([dc]?frac|binom|\w+brace)/.test(row)
        ? 3
        : 1.8;
  return tex.split('\\\\').reduce((height, row) => height + heightOf(row), 0);
}

function guessWidth(tex: string): number {
  const glyphs = tex
    .replace(/\\(frac|left|right|text\w*|math\w+|operatorname)\b/g, '')
    .replace(/\\(times|cdot|le|ge|leq|geq|ne|approx|in|to)\b|[=+<>-]/g, '..')
    .replace(/\\[a-z]+/gi, '.')
    .replace(/[\s{}^_\\]/g, '');
  return glyphs.length * 0.56;
}
