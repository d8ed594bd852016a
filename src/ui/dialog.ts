import { html, type TemplateResult } from 'lit';
import { icon } from './icons.ts';
import './dialog.css';

/** A modal sheet with a heading and a way to close it. */
export function dialog(title: string, body: unknown): TemplateResult {
  return html`<dialog class="sheet-dialog" aria-label=${title} closedby="any" tabindex="-1">
    <form method="dialog">
      <h2>${title}</h2>
      <button class="button" aria-label="Close">${icon('close')}</button>
    </form>
    ${body}
  </dialog>`;
}

/** Shows an element that renders a dialog, and takes it off the page when that closes. */
export async function showDialog(
  host: HTMLElement,
  element: HTMLElement & { updateComplete: Promise<unknown> },
): Promise<void> {
  host.append(element);
  await element.updateComplete;
  const sheet = element.querySelector('dialog')!;
  // If the focused control is removed, such as a row sent to the trash, the dialog takes the focus.
  const observer = new MutationObserver(
    () => sheet.open && document.activeElement === document.body && sheet.focus(),
  );
  observer.observe(sheet, { childList: true, subtree: true, attributeFilter: ['disabled'] });
  sheet.addEventListener('close', () => {
    observer.disconnect();
    element.remove();
  });
  sheet.showModal();
}

/** Gives `closedby="any"` its meaning where the browser does not: a click outside closes the dialog. */
export function closeDialogsByClickOutside(): void {
  if ('closedBy' in HTMLDialogElement.prototype) return;
  // A click on the backdrop has the dialog for its target.
  const dialogBehind = ({
    target,
    clientX: x,
    clientY: y,
  }: MouseEvent): HTMLDialogElement | false => {
    if (!(target instanceof HTMLDialogElement) || !target.matches('[closedby=any]')) return false;
    const { left, right, top, bottom } = target.getBoundingClientRect();
    return (x < left || x > right || y < top || y > bottom) && target;
  };
  let pressed: HTMLDialogElement | false = false;
  addEventListener('pointerdown', (event) => (pressed = dialogBehind(event)));
  addEventListener(
    'pointerup',
    (event) => pressed && pressed === dialogBehind(event) && pressed.close(),
  );
}

export const DATE = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'short' });
