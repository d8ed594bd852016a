/** Words that WGSL may use as names, and JavaScript may not. */
export const RESERVED = new Set(
  `arguments await catch class debugger delete do enum eval export extends finally function implements
  in instanceof interface new null package private protected public static super this throw try
  typeof undefined void with yield`.split(/\s+/),
);

export function wordsIn(source: string): Set<string> {
  return new Set(source.match(/[\p{ID_Continue}$]+/gu));
}
