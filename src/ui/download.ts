/** Offers a file for download. `stem` may be anyone's text. */
export function saveFile(blob: Blob, stem: string, extension: string): void {
  const link = document.createElement('a');
  link.download = `${fileStem(stem)}.${extension}`;
  link.href = URL.createObjectURL(blob);
  link.click();
  // Some browsers read the address only after their "save as" dialog.
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

export function fileStem(title: string): string {
  return (
    title
      .toLowerCase()
      .match(/[\p{L}\p{M}\p{N}]+/gu)
      ?.join('-')
      .slice(0, 80) ?? 'untitled'
  );
}
