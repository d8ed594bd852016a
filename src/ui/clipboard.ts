/**
 * Copies text, and says how that went. Call it in the click itself, with a promise if the text is not
 * ready: WebKit refuses the clipboard to whatever comes after an `await`. If that promise rejects, so
 * does this.
 */
export async function copy(text: string | Promise<string>, what: string): Promise<string> {
  try {
    if (typeof text === 'string') await navigator.clipboard.writeText(text);
    else {
      const type = 'text/plain';
      const blob = text.then((ready) => new Blob([ready], { type }));
      blob.catch(() => {});
      await navigator.clipboard.write([new ClipboardItem({ [type]: blob })]);
    }
    return `${what} copied.`;
  } catch {
    await text;
    return 'The browser did not let it be copied. Select it above, and copy it.';
  }
}
