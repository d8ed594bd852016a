import type { editor } from 'monaco-editor/editor.js';

/** Monaco's names for "this is open, and Escape closes it". */
const POPUPS = [
  'suggestWidgetVisible',
  'parameterHintsVisible',
  'editorHoverVisible',
  'renameInputVisible',
  'codeActionMenuVisible',
  'messageVisible',
];

interface ContextKeys {
  getContextKeyValue(key: string): unknown;
  onDidChangeContext(listener: () => void): { dispose(): void };
}

/** Monaco tells this only to its key bindings, so it is read from their private service. */
export function followPopups(view: editor.ICodeEditor, onChange: (isOpen: boolean) => void): void {
  const keys = (view as unknown as { _contextKeyService: ContextKeys })._contextKeyService;
  const listener = keys.onDidChangeContext(() =>
    onChange(POPUPS.some((key) => keys.getContextKeyValue(key))),
  );
  view.onDidDispose(() => listener.dispose());
}
