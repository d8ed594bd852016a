// Connects Monaco to the TypeScript language service.

import { registerService } from './providers.ts';
import { ask } from '../typescript/client.ts';

registerService('typescript', {
  triggers: ['.\'"', /[^\d.]\.$|[a-z_]\d+\.$|[(:,] ?['"]$/i],
  complete: ({ cells, id, offset }) => ask(cells, 'complete', id, offset),
  details: ({ cells, id, offset }, label) => ask(cells, 'details', id, offset, label),
  hover: ({ cells, id, offset }) => ask(cells, 'hover', id, offset),
  signatureHelp: ({ cells, id, offset }) => ask(cells, 'signatureHelp', id, offset),
  definition: ({ cells, id, offset }) => ask(cells, 'definition', id, offset),
});
