import type { Node } from '@babel/types';
import { namesIn } from '../../notebook/typescript/containers.ts';
import { stripTypes } from '../../notebook/typescript/strip.ts';
import { childrenOf, parseTypeScript } from '../../notebook/typescript/syntax.ts';

/**
 * Vite's compiler misreads a namespace that exports a `let` or `var`, or that is declared in parts.
 * A cell with one is written as the JavaScript that the notebook runs.
 */
export function fitForVite(source: string): string {
  const seen = new Set<string>();
  const isMisread = (node: Node, isInside: boolean): boolean => {
    if (node.type === 'TSModuleDeclaration' && !node.declare) {
      const name = namesIn(node)[0]!;
      if (seen.has(name)) return true;
      seen.add(name);
      isInside = true;
    }
    const exported = isInside && node.type === 'ExportNamedDeclaration' && node.declaration;
    if (exported && exported.type === 'VariableDeclaration' && exported.kind !== 'const')
      return true;
    return childrenOf(node).some((child) => isMisread(child, isInside));
  };
  if (!isMisread(parseTypeScript(source), false)) return source;
  return `// Types are removed here, since Vite cannot compile this cell's namespaces.\n${stripTypes(source).code}`;
}
