/** A message about a place in WGSL text as its author wrote it, before linking or rewriting. */
export interface Diagnostic {
  severity: 'error' | 'warning' | 'info';
  message: string;
  /** The imported module that the place is in. Absent for the compiled text itself. */
  module?: string;
  /** Counted from 1. */
  line: number;
  /** Counted from 1, in UTF-16 code units. */
  column: number;
  length: number;
}

/** WGSL that does not compile. The message lists the errors as `line:column: message`. */
export class WgslError extends Error {
  override readonly name = 'WgslError';
  /** Every error, with the warnings and notes that came with them. */
  readonly diagnostics: Diagnostic[];

  constructor(diagnostics: Diagnostic[]) {
    const errors = diagnostics.filter(({ severity }) => severity === 'error');
    super(errors.map(formatDiagnostic).join('\n'));
    this.diagnostics = diagnostics;
  }
}

function formatDiagnostic({ module, line, column, message }: Diagnostic): string {
  return `${module === undefined ? '' : `${module}:`}${line}:${column}: ${message}`;
}
