import type { CommandId } from '../../cells/commands/commands.ts';
import { isInEditor, KeyReader } from '../../cells/commands/keys.ts';

const HISTORY_GESTURES: Record<string, CommandId> = { historyUndo: 'undo', historyRedo: 'redo' };

/** Turns keys into commands for the whole page. `execute` returns whether the command applied. */
export function listenForCommands(
  execute: (id: CommandId) => boolean,
  isCovered: () => boolean,
): void {
  const keys = new KeyReader();
  // Events are read on the way down, before an editor can take them.
  const early = { capture: true };
  /** The last to open. Searching a long notebook for one would slow every key. */
  let popover: Element | undefined;
  const notePopover = ({ newState, target }: ToggleEvent): void => {
    if (newState === 'open') popover = target as Element;
  };
  const onKey = (event: KeyboardEvent): void => {
    // Escape closes an open menu, wherever the focus is.
    if (popover?.matches(':popover-open') || isCovered()) return;
    const id = keys.read(event);
    // With no step left, an editor must not fall back on a history of its own.
    if (!id || !(execute(id) || id === 'undo' || id === 'redo')) return;
    event.preventDefault();
    event.stopPropagation();
  };
  /** Undo from a menu of the browser, or by shaking a phone. */
  const onInput = (event: InputEvent): void => {
    const id = HISTORY_GESTURES[event.inputType];
    if (!id || !isInEditor(event.target as Element)) return;
    event.preventDefault();
    execute(id);
  };
  addEventListener('beforetoggle', notePopover, early);
  addEventListener('keydown', onKey, early);
  addEventListener('beforeinput', onInput, early);
}
