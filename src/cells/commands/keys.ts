// Keyboard shortcuts: which command a key press means, and where it may apply.

import { COMMAND_IDS, COMMANDS, type CommandId } from './commands.ts';

const SEQUENCE_MS = 1000;
const TEXT_FIELD = 'textarea, input:not([type=range], [type=checkbox], [type=color])';
const isApple = /Mac|iPhone|iPad/.test(navigator.userAgent);
const KEY_NAMES: Record<string, string> = {
  ArrowUp: '↑',
  ArrowDown: '↓',
  ArrowLeft: '←',
  ArrowRight: '→',
  Escape: 'Esc',
  ...(isApple && { Ctrl: '⌘', Alt: '⌥' }),
};

/** A command's key as it is printed on this keyboard. */
export function keyLabel(key: string): string {
  return key.replace(/\w+/g, (name) => KEY_NAMES[name] ?? name);
}

/** Finds the command for a key press, remembering the first half of a sequence such as `D D`. */
export class KeyReader {
  #previous = { key: '', time: 0 };

  read(event: KeyboardEvent): CommandId | undefined {
    const target = event.target as Element;
    // A dialog owns the keyboard, even if the focus has fallen out of it.
    const isCovered =
      target.closest('dialog:modal, [popover]') ??
      (target === document.body && document.querySelector('dialog:modal'));
    if (isComposing(event) || isCovered) return undefined;
    const key = keyOf(event);
    // A panel that leaves the page usable, such as Find, keeps only the plain keys for itself.
    if (target.closest('dialog') && !key.startsWith('Ctrl+')) return undefined;
    // Escape first closes the editor's suggestions or hints.
    if (key === 'Escape' && target.closest('kb-code-editor[data-popup]')) return undefined;

    const follows = !event.repeat && event.timeStamp - this.#previous.time < SEQUENCE_MS;
    const pressed = follows ? [key, `${this.#previous.key} ${key}`] : [key];
    const found = COMMAND_IDS.find((id) => {
      const { key: main = '', otherKeys = [] } = COMMANDS[id];
      return [main, ...otherKeys].some((own) => pressed.includes(own) && worksAt(target, id, own));
    });
    const isIdle = target.matches('kb-cell, body');
    this.#previous = { key: found || !isIdle ? '' : key, time: event.timeStamp };
    return found;
  }
}

/** Plain keys belong to whatever has the focus, so they are commands only when that is a cell as a whole. */
function worksAt(target: Element, id: CommandId, key: string): boolean {
  const { whileTyping, group } = COMMANDS[id];
  if (target.matches('kb-cell')) return true;
  // A field that is not a cell's text has an undo of its own.
  if (id === 'undo' || id === 'redo')
    return key.startsWith('Ctrl+') && (isInEditor(target) || !target.matches(TEXT_FIELD));
  if (whileTyping) return true;
  // The header's buttons do nothing with symbols such as `?` or `+`, so those stay shortcuts there.
  if (target.matches('kb-header button')) return /^[^A-Z]$/.test(key);
  // With nothing focused, no key may change a cell, and the arrows scroll.
  return target === document.body && group !== 'Cells' && !/^(Enter|Arrow)/.test(key);
}

/** Whether keys there edit a cell's text. Monaco's own fields, such as the one for a new name, are inputs. */
export function isInEditor(target: Element): boolean {
  return !!target.closest('kb-code-editor, kb-plain-editor') && !target.matches('input');
}

/** Whether a key belongs to an input method. Safari says so only by `keyCode` of the Enter that ends it. */
export function isComposing(event: KeyboardEvent): boolean {
  return event.isComposing || event.keyCode === 229;
}

export function keyOf({ key, ctrlKey, metaKey, altKey, shiftKey }: KeyboardEvent): string {
  // Which symbols need Shift depends on the keyboard.
  const isSymbol = /^[^a-z]$/i.test(key);
  const modifiers = [
    (ctrlKey || metaKey) && 'Ctrl',
    altKey && 'Alt',
    shiftKey && !isSymbol && 'Shift',
  ];
  return [...modifiers.filter(Boolean), /^.$/.test(key) ? key.toUpperCase() : key].join('+');
}
