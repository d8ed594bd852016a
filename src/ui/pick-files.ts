/** Asks the reader for files, of the kinds in `accept` if given. Does nothing if they cancel. */
export function pickFiles(
  options: { accept?: string; multiple?: boolean },
  onPick: (files: File[]) => void,
): void {
  const input = Object.assign(document.createElement('input'), { type: 'file' }, options);
  input.onchange = () => input.files?.length && onPick([...input.files]);
  input.click();
}

/** Takes the files that are dropped anywhere on the page, or pasted. */
export function listenForFiles(onFiles: (files: File[]) => void): void {
  const take = (event: Event, data: DataTransfer | null): void => {
    if (!data?.files.length) return;
    event.preventDefault();
    event.stopPropagation();
    onFiles([...data.files]);
  };
  const mark = (isOver: boolean): boolean =>
    document.documentElement.toggleAttribute('data-dropping', isOver);
  const early = { capture: true };
  addEventListener(
    'dragover',
    (event) => mark(!!event.dataTransfer?.types.includes('Files')) && event.preventDefault(),
    early,
  );
  addEventListener('dragleave', (event) => event.relatedTarget ?? mark(false), early);
  addEventListener('drop', (event) => (mark(false), take(event, event.dataTransfer)), early);
  addEventListener(
    'paste',
    (event) => {
      // Office programs copy text together with a picture of it. A copied file comes with its name.
      const text = event.clipboardData?.getData('text/plain');
      const name = event.clipboardData?.files[0]?.name;
      if (!text || (name && text.includes(name))) take(event, event.clipboardData);
    },
    early,
  );
}
