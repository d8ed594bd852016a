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

/**
 * Reports whether a popup is open. Monaco has no public event for it, so this reads the private
 * service of its key bindings.
 */
export function followPopups(view: editor.ICodeEditor, onChange: (isOpen: boolean) => void): void {
  const keys = (view as unknown as { _contextKeyService: ContextKeys })._contextKeyService;
  const listener = keys.onDidChangeContext(() =>
    onChange(POPUPS.some((key) => keys.getContextKeyValue(key))),
  );
  view.onDidDispose(() => listener.dispose());
}
