import type { MarkdownIt, StateBlock, StateInline } from 'markdown-it';

const DISPLAY = /\$\$((?:\\[^]|[^\\$])+)\$\$/y;
const QUOTED = /\$`([^`]+)`\$/y;
/** No space just inside either dollar, and no word just outside: "$5 or $6" is text. */
const INLINE = /(?<![a-z\d])\$(?!\s)((?:\\.|[^\\$`\n])+)(?<!\s)\$(?![a-z\d])/iy;

/** Reads maths as GitHub does: `$…$`, `` $`…`$ ``, `$$…$$` and a `math` fence. */
export function mathSyntax(markdown: MarkdownIt): void {
  const { rules } = markdown.renderer;
  const element = (tex: string, isDisplay: boolean): string =>
    `<kb-math${isDisplay ? ' display' : ''}>${markdown.utils.escapeHtml(tex.trim())}</kb-math>`;
  const fence = rules.fence!;
  markdown.inline.ruler.after('escape', 'math', readInline);
  markdown.block.ruler.before('fence', 'math', readBlock, { alt: ['paragraph'] });
  rules.math = (tokens, index) => element(tokens[index]!.content, tokens[index]!.markup === '$$');
  rules.fence = (tokens, index, ...rest) =>
    tokens[index]!.info.trim() === 'math'
      ? element(tokens[index]!.content, true)
      : fence(tokens, index, ...rest);
}

function readInline(state: StateInline, silent: boolean): boolean {
  if (state.src[state.pos] !== '$') return false;
  for (const pattern of [DISPLAY, QUOTED, INLINE]) {
    pattern.lastIndex = state.pos;
    const content = pattern.exec(state.src)?.[1];
    if (content === undefined || pattern.lastIndex > state.posMax) continue;
    const markup = pattern === DISPLAY ? '$$' : '$';
    if (!silent) Object.assign(state.push('math', '', 0), { content, markup });
    state.pos = pattern.lastIndex;
    return true;
  }
  return false;
}

/** A formula on lines of its own, where one that starts with `-` or `=` is no list or heading. */
function readBlock(state: StateBlock, first: number, limit: number, silent: boolean): boolean {
  const lineAt = (line: number): string =>
    state.src.slice(state.bMarks[line]! + state.tShift[line]!, state.eMarks[line]);
  if (!lineAt(first).startsWith('$$')) return false;
  let text = '';
  for (let line = first; line < limit && !state.isEmpty(line); line++) {
    text += `${lineAt(line)}\n`;
    if (!text.includes('$$', 2)) continue;
    const [, content, rest] = text.split(/\$\$([^]*?)\$\$/);
    if (!content || rest?.trim() || text.split('$$').length > 3) return false;
    if (silent) return true;
    Object.assign(state.push('math', '', 0), { content, markup: '$$' });
    state.line = line + 1;
    return true;
  }
  return false;
}
