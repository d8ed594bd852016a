/** Whether stacks give the lines of evaluated code. WebKit's do so only for code that has an address. */
const EVAL_HAS_LINES = /probe:\d/.test(String((0, eval)('new Error().stack //# sourceURL=probe')));
const HANDOVER = '$kernelbook_loaded';

/** The value of a JavaScript expression, in strict mode, whose lines show in stacks under `name`. */
export function evaluateAs(name: string, expression: string): unknown {
  // Indirect `eval`, unlike `new Function`, adds no line of its own.
  if (EVAL_HAS_LINES) return (0, eval)(`'use strict'; ${expression}\n//# sourceURL=${name}`);
  const code = `'use strict'; self.${HANDOVER} = ${expression}`.toWellFormed();
  const scope = globalThis as unknown as { importScripts(url: string): void; [HANDOVER]?: unknown };
  scope.importScripts(`data:text/javascript;charset=utf-8;${name},${encodeURIComponent(code)}`);
  const value = scope[HANDOVER];
  delete scope[HANDOVER];
  return value;
}
