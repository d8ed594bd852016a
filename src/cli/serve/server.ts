import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import sirv from 'sirv';
import { FilesApi } from './files-api.ts';

/** The built app lies beside the built command. */
export const APP = fileURLToPath(new URL('../app', import.meta.url));

export interface AppServer {
  url: string;
  close(): void;
}

/** Serves the app on loopback, with the files of `folder` if one is given. Port 0 takes a free one. */
export async function startServer(port: number, folder?: string): Promise<AppServer> {
  const files = folder === undefined ? undefined : new FilesApi(folder);
  const serveApp = sirv(APP, { dev: true, etag: true });
  const server = createServer((request, response) => {
    const path = (request.url ?? '/').split('?')[0]!;
    if (!isOwnPage(request)) {
      response.writeHead(403).end('Kernelbook answers only its own page, on this computer.');
    } else if (files && path.startsWith('/files/')) {
      void files.handle(path.slice('/files/'.length), request, response);
    } else if (files && (path === '/' || path === '/index.html')) {
      const page = readFileSync(join(APP, 'index.html'), 'utf8');
      response.writeHead(200, { 'Content-Type': 'text/html; charset=utf-8' });
      const name = files.name.replace(/[&"<>]/g, (sign) => `&#${sign.charCodeAt(0)};`);
      const tag = `<meta name="kernelbook-folder" content="${files.id}" data-name="${name}" />`;
      response.end(page.replace('</head>', () => `${tag}</head>`));
    } else {
      serveApp(request, response);
    }
  });
  await once(server.listen(port, '127.0.0.1'), 'listening');
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/`,
    close() {
      server.close();
      server.closeAllConnections();
    },
  };
}

/**
 * Whether a request comes from the app itself. Any site can send one to loopback, even under its
 * own host name.
 */
function isOwnPage({ headers: { host = '', origin } }: IncomingMessage): boolean {
  const isLocal = /^(127\.0\.0\.1|localhost)(:\d+)?$/.test(host);
  return isLocal && (origin === undefined || origin === `http://${host}`);
}
