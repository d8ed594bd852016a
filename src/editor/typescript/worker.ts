// The worker that runs the TypeScript language service, off the page's thread.

import declarations from 'virtual:cell-declarations';
import { CellTypes } from './cell-types.ts';
import type { Reply, Request } from './protocol.ts';

const types = new CellTypes(declarations);

self.onmessage = ({ data: { id, cells, question, parameters } }: MessageEvent<Request>) => {
  const reply: Reply = { id };
  try {
    types.setCells(cells);
    reply.answer = Reflect.apply(types[question], types, parameters);
  } catch (error) {
    reply.error = String(error);
  }
  self.postMessage(reply);
};
