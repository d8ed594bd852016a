import { html, type TemplateResult } from 'lit';
import { customElement } from 'lit/decorators.js';
import { COMMANDS, type Command } from '../../cells/commands/commands.ts';
import { keyLabel } from '../../cells/commands/keys.ts';
import { KbElement } from '../../ui/element.ts';
import { dialog } from '../../ui/dialog.ts';
import './keys-sheet.css';

@customElement('kb-keys-sheet')
export class KbKeysSheet extends KbElement {
  show(): void {
    this.querySelector('dialog')?.showModal();
  }

  override render(): TemplateResult {
    const withKeys = Object.values(COMMANDS).filter((command) => command.key);
    const groups = [...Map.groupBy(withKeys, (command) => command.group)];
    return dialog(
      'Keyboard shortcuts',
      html`
      <p>Letters and arrows act on the selected cell. In an editor, press Esc first.</p>
      <div class="groups">
        ${groups.map(
          ([group, commands]) =>
            html`<section><h3>${group}</h3><dl>${commands.map(renderKey)}</dl></section>`,
        )}
      </div>
    `,
    );
  }
}

function renderKey({ title, key = '' }: Command): TemplateResult {
  const presses = keyLabel(key).split(' ');
  return html`<dt>${title}</dt><dd>${presses.map((press) => html`<kbd>${press}</kbd>`)}</dd>`;
}

declare global {
  interface HTMLElementTagNameMap {
    'kb-keys-sheet': KbKeysSheet;
  }
}
