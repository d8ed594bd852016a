// `kernelbook serve`: starts the app's server, and opens it in the browser.

import { opendir } from 'node:fs/promises';
import open from 'open';
import { causeOf, codeOf } from '../errors.ts';
import { startServer, type AppServer } from './server.ts';

/** The browser keeps notebooks by origin, so the port should be the same every time. */
export const DEFAULT_PORT = 7410;

interface ServeOptions {
  port?: number;
  open: boolean;
}

export async function serve(folder: string | undefined, options: ServeOptions): Promise<void> {
  if (folder !== undefined) {
    try {
      await (await opendir(folder)).close();
    } catch (error) {
      const cause = codeOf(error) === 'ENOTDIR' ? 'it is not a folder' : causeOf(error);
      throw new Error(`Cannot serve ${folder}: ${cause}.`, { cause: error });
    }
  }
  const { url } = await listen(options.port, folder);
  console.log(`Kernelbook is at ${url} (Ctrl+C stops it)`);
  if (options.open) await open(url).catch(() => console.error('Open that address in a browser.'));
}

async function listen(port: number | undefined, folder: string | undefined): Promise<AppServer> {
  try {
    return await startServer(port ?? DEFAULT_PORT, folder);
  } catch (error) {
    if (port !== undefined || codeOf(error) !== 'EADDRINUSE') {
      const message = `Cannot listen on port ${port ?? DEFAULT_PORT}: ${causeOf(error)}.`;
      throw new Error(message, { cause: error });
    }
    console.error(
      `Port ${DEFAULT_PORT} is in use, so another is taken. ` +
        'Notebooks kept in the browser belong to the port on which they were saved.',
    );
    return startServer(0, folder);
  }
}
