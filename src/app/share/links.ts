import { formatCount } from '../../base/format.ts';

/** The characters that a link may have: on common chat tools, in a QR code, in Firefox and in Chrome. */
export const LONGEST = { chat: 2000, qr: 2953, firefox: 2 ** 20, browser: 2 ** 21 };

/** Who may fail to open a link, for its length. */
export function lengthWarning({ length }: string): string | undefined {
  if (length > LONGEST.firefox)
    return 'Chrome, Edge and Safari can open a link this long, but Firefox cannot, and chat and mail tools will cut it. The file always arrives whole.';
  if (length > LONGEST.chat)
    return `Chat and mail tools may cut a link of more than ${formatCount(LONGEST.chat)} characters. The file always arrives whole.`;
  return undefined;
}
