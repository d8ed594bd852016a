// Buttons and menu items that run a command of the table in commands.ts.

import { html, nothing, type TemplateResult } from 'lit';
import { COMMANDS, type CommandId } from './commands.ts';
import { icon } from '../../ui/icons.ts';
import { keyLabel } from './keys.ts';

interface ButtonOptions {
  disabled?: boolean;
  /** Shows the title beside the icon. */
  labelled?: boolean;
  /** Makes it a switch. */
  checked?: boolean;
}

export function sendCommand(from: EventTarget | null, id: CommandId): void {
  from?.dispatchEvent(new CustomEvent('kb-command', { detail: id, bubbles: true }));
}

export function commandButton(id: CommandId, options: ButtonOptions = {}): TemplateResult {
  const { title, key, icon: name } = COMMANDS[id];
  return html`<button
    class="button command-${id}"
    aria-label=${title}
    aria-pressed=${options.checked ?? nothing}
    title=${key ? `${title} (${keyLabel(key)})` : title}
    ?disabled=${options.disabled}
    @click=${(event: Event) => sendCommand(event.currentTarget, id)}
  >
    ${name ? icon(name) : nothing}${options.labelled ? html`<span>${title}</span>` : nothing}
  </button>`;
}

export function commandItem(id: CommandId, options: ButtonOptions = {}): TemplateResult {
  const { title, key } = COMMANDS[id];
  return html`<button
    class="menu-item"
    aria-pressed=${options.checked ?? nothing}
    ?disabled=${options.disabled}
    @click=${(event: Event) => sendCommand(event.currentTarget, id)}
  >
    <span>${title}</span>${options.checked ? icon('check') : nothing}
    <small aria-hidden="true">${key ? keyLabel(key) : nothing}</small>
  </button>`;
}

declare global {
  interface HTMLElementEventMap {
    'kb-command': CustomEvent<CommandId>;
  }
}
