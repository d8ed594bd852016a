import { html, type TemplateResult } from 'lit';
import { commandButton } from '../../cells/commands/command-buttons.ts';
import type { OpenNotebook } from '../routing/open-notebook.ts';

/** All that an embedded notebook has of the header. */
export function embedBar({
  workbench: { document, session, canRun },
  home,
}: OpenNotebook): TemplateResult {
  return html`<header class="embed-bar">
    <img src="icon.svg" alt="" width="16" height="16" /><b>${document.title}</b>
    ${commandButton('stop', { disabled: !session.canStop })}
    ${commandButton('runAll', { disabled: !canRun })}
    <a href="#${home.address}" target="_blank">Open in Kernelbook</a>
  </header>`;
}
