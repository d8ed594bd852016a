import { formatBytes } from '../../base/format.ts';

/** A request that the server answered with a failure. */
export class StatusError extends Error {
  constructor(
    url: URL,
    readonly status: number,
  ) {
    super(
      status === 404
        ? `There is no file at ${url.href} (404). Check the address, and that the file is public.`
        : `${url.host} would not give ${url.pathname} (HTTP ${status}).`,
    );
  }
}

/** Fetches without cookies or a referrer, and stops at `limit` bytes. Its errors name the likely cause. */
export async function fetchRemote(url: URL, limit: number): Promise<Blob> {
  if (!/^https?:$/.test(url.protocol))
    throw new Error(`Only http and https addresses can be loaded, not ${url.protocol}`);
  const response = await fetch(url, { credentials: 'omit', referrerPolicy: 'no-referrer' }).catch(
    () => {
      throw new Error(explainRefusal(url));
    },
  );
  if (!response.ok) throw new StatusError(url, response.status);
  const reader = response.body?.getReader();
  const pieces: Uint8Array<ArrayBuffer>[] = [];
  const announced = Number(response.headers.get('Content-Length'));
  for (let size = 0, piece; (piece = (await reader?.read())?.value);) {
    pieces.push(piece);
    if (Math.max(announced, (size += piece.length)) <= limit) continue;
    await reader?.cancel();
    throw new RangeError(`${url.href} is larger than the limit of ${formatBytes(limit)}.`);
  }
  return new Blob(pieces, { type: response.headers.get('Content-Type') ?? '' });
}

/** A browser tells a page nothing of why a request failed. */
function explainRefusal({ host, protocol, hostname }: URL): string {
  if (!navigator.onLine) return `${host} cannot be reached, since you are offline.`;
  if (
    location.protocol === 'https:' &&
    protocol === 'http:' &&
    !/^(localhost|127\.)/.test(hostname)
  ) {
    return `A page on https cannot load from http://${host}. Use its https address.`;
  }
  return (
    `${host} cannot be reached, or does not let other sites read its files (CORS: it must send the ` +
    'header Access-Control-Allow-Origin). You can download the file, and drop it here.'
  );
}
