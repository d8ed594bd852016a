/** The manual's contents. A page is `docs=NAME`, and a heading `docs=NAME/ANCHOR`. */
export const MANUAL = 'docs';

export function isInManual(address: string): boolean {
  return address === MANUAL || address.startsWith(`${MANUAL}=`);
}

export function manualAddress(name: string, anchor?: string): string {
  return `${MANUAL}=${name}${anchor ? `/${anchor}` : ''}`;
}

export function placeInManual(address: string): { name: string; anchor: string } {
  const [name = '', anchor = ''] = address.slice(MANUAL.length + 1).split('/');
  return { name, anchor };
}

/** A search has an address, so that Back and a reload find it again. */
export function searchAddress(query: string): string {
  return `${MANUAL}=?${new URLSearchParams({ search: query })}`;
}

export function searchIn(address: string): string {
  return new URLSearchParams(placeInManual(address).name).get('search') ?? '';
}
