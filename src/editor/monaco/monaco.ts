// Monaco with only the features that a cell uses. Reach it by dynamic import alone: it is most of
// the app's JavaScript.

import { editor, KeyCode, KeyMod } from 'monaco-editor/editor.js';
import EditorWorker from 'monaco-editor/editor/editor.worker.js?worker';
import 'monaco-editor/features/bracketMatching/register.js';
import 'monaco-editor/features/clipboard/register.js';
import 'monaco-editor/features/codeAction/register.js';
import 'monaco-editor/features/codicon/register.js';
import 'monaco-editor/features/comment/register.js';
import 'monaco-editor/features/format/register.js';
import 'monaco-editor/features/gotoSymbol/register.js';
import 'monaco-editor/features/hover/register.js';
import 'monaco-editor/features/linesOperations/register.js';
import 'monaco-editor/features/multicursor/register.js';
import 'monaco-editor/features/parameterHints/register.js';
import 'monaco-editor/features/rename/register.js';
import 'monaco-editor/features/snippet/register.js';
import 'monaco-editor/features/wordOperations/register.js';
import 'monaco-editor/editor/contrib/suggest/browser/suggestController.js';
import 'monaco-editor/languages/definitions/typescript/register.js';
import 'monaco-editor/languages/definitions/wgsl/register.js';
import { followPageTheme } from './theme.ts';
import './popups.css';
import './typescript-language.ts';
import './wgsl-language.ts';

export { LiveEditor } from './live-editor.ts';

self.MonacoEnvironment = { getWorker: () => new EditorWorker() };
followPageTheme();

// Ctrl+K starts Monaco's two-key chords, which would swallow the next key typed.
editor.addKeybindingRule({ keybinding: KeyMod.CtrlCmd | KeyCode.KeyK, command: null });
// Monaco's key for this differs between systems.
editor.addKeybindingRule({
  keybinding: KeyMod.Shift | KeyMod.Alt | KeyCode.KeyF,
  command: 'editor.action.formatDocument',
});

/** Resolves when an editor can appear with its final font and colours. */
export async function prepare(): Promise<void> {
  const font = getComputedStyle(document.documentElement).getPropertyValue('--font-code');
  await Promise.allSettled([
    document.fonts.load(`1em ${font}`),
    editor.colorize('', 'wgsl', {}),
    editor.colorize('', 'typescript', {}),
  ]);
}
