import { COMMAND_IDS, COMMANDS, type CommandId } from './commands.ts';

const SEQUENCE_MS = 1000;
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
    if (isComposing(event) || target.closest('dialog:modal, [popover]')) return undefined;
    const isTyping = target.closest('kb-code-editor, textarea, input, select, .picture') !== null;
    const key = keyOf(event);
    // A panel that leaves the page usable, such as Find, keeps only the plain keys for itself.
    if (target.closest('dialog') && !key.startsWith('Ctrl+')) return undefined;
    // Escape first closes the editor's suggestions or hints.
    if (key === 'Escape' && target.closest('kb-code-editor[data-popup]')) return undefined;
    // Enter belongs to a focused button or link, and with no cell focused the arrows scroll.
    if (/^(Enter|Arrow)/.test(key) && !target.matches('kb-cell')) return undefined;

    const follows = !event.repeat && event.timeStamp - this.#previous.time < SEQUENCE_MS;
    const keys = follows ? [key, `${this.#previous.key} ${key}`] : [key];
    const found = COMMAND_IDS.find((id) => {
      const { key = '', whileTyping } = COMMANDS[id];
      return keys.includes(key) && (whileTyping || !isTyping);
    });
    this.#previous = { key: found || isTyping ? '' : key, time: event.timeStamp };
    return found;
  }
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
