import { editor } from 'monaco-editor/editor.js';

/** Monaco's token names, and the page's colour token for each. */
const TOKEN_COLORS = {
  '': 'text',
  invalid: 'text',
  comment: 'code-comment',
  string: 'code-string',
  regexp: 'code-string',
  number: 'code-number',
  'number.hex': 'code-number',
  keyword: 'code-keyword',
  annotation: 'code-attribute',
  type: 'code-builtin',
  'variable.predefined': 'code-builtin',
};

const EDITOR_COLORS = {
  'editor.foreground': 'text',
  'editor.background': 'well',
  'editor.selectionBackground': 'selection',
  'editor.inactiveSelectionBackground': 'line',
  'editorCursor.foreground': 'accent',
  'editorLineNumber.foreground': 'faint',
  'editorLineNumber.activeForeground': 'faint',
  'editorBracketMatch.background': 'line',
  'editorBracketMatch.border': 'line',
  'editorError.foreground': 'error',
  'editorWarning.foreground': 'warning',
  'editorHoverWidget.background': 'raised',
  'editorHoverWidget.foreground': 'text',
  'editorHoverWidget.border': 'line',
  'editorWidget.background': 'raised',
  'editorWidget.foreground': 'text',
  'editorWidget.border': 'line',
  'editorHoverWidget.statusBarBackground': 'well',
  'editorHoverWidget.highlightForeground': 'accent',
  'editorSuggestWidget.selectedBackground': 'hover',
  'editorSuggestWidget.selectedForeground': 'text',
  'editorSuggestWidget.selectedIconForeground': 'accent',
  'editorSuggestWidget.highlightForeground': 'accent',
  'editorSuggestWidget.focusHighlightForeground': 'accent',
  'editorActionList.focusBackground': 'hover',
  'editorActionList.focusForeground': 'text',
  'editorLink.activeForeground': 'accent',
  'list.hoverBackground': 'hover',
  'list.activeSelectionBackground': 'hover',
  'list.activeSelectionForeground': 'text',
  'menu.background': 'raised',
  'menu.foreground': 'text',
  'input.background': 'well',
  'input.foreground': 'text',
  'inputValidation.infoBorder': 'accent',
  'textLink.foreground': 'accent',
  'textCodeBlock.background': 'well',
  'symbolIcon.functionForeground': 'code-attribute',
  'symbolIcon.methodForeground': 'code-attribute',
  'symbolIcon.fieldForeground': 'code-builtin',
  'symbolIcon.variableForeground': 'code-builtin',
  focusBorder: 'accent',
  foreground: 'text',
  descriptionForeground: 'muted',
};

/** Monaco takes only literal colours, so its theme is rebuilt from the tokens when they change. */
export function followPageTheme(): void {
  applyTheme();
  matchMedia('(prefers-color-scheme: dark)').addEventListener('change', applyTheme);
  new MutationObserver(applyTheme).observe(document.documentElement, {
    attributeFilter: ['data-theme'],
  });
}

function applyTheme(): void {
  const isDark = resolveColor('well') < '#800000';
  editor.defineTheme('kernelbook', {
    base: isDark ? 'vs-dark' : 'vs',
    inherit: false,
    rules: Object.entries(TOKEN_COLORS).map(([token, name]) => ({
      token,
      foreground: resolveColor(name),
    })),
    colors: Object.fromEntries(
      Object.entries(EDITOR_COLORS).map(([key, name]) => [key, resolveColor(name)]),
    ),
  });
  editor.setTheme('kernelbook');
}

/** A colour token as `#rrggbb`. Only an element that uses a token resolves its `light-dark()`. */
function resolveColor(name: string): string {
  const probe = document.body.appendChild(document.createElement('span'));
  probe.style.color = `var(--${name})`;
  const channels = getComputedStyle(probe).color.match(/\d+/g)?.slice(0, 3) ?? [];
  probe.remove();
  return `#${channels.map((channel) => Number(channel).toString(16).padStart(2, '0')).join('')}`;
}
