// The library's declaration files. They hold only what its entries can reach, since the rest names
// internal types and packages that a user does not have.

import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join, posix } from 'node:path';
import type { Node } from 'typescript';
import { readCache, writeCache } from './cache.ts';

const require = createRequire(import.meta.url);
/** Stands for every export of a file. */
const ALL = '*';

/** A declaration, or one name of an import or export. */
interface Statement {
  text: string;
  declares: string[];
  /** The names that it needs: of its own file, or of another by its relative path. */
  needs: [name: string, path?: string][];
}

/** Declaration files by their paths from `folder`, for entries at such paths. */
export function declarationsOf(folder: string, entries: string[]): Record<string, string> {
  const files = new Map<string, Statement[]>();
  const kept = new Set<Statement>();
  const keep = (path: string, name: string): void => {
    if (!files.has(path)) files.set(path, statementsOf(readFileSync(join(folder, path), 'utf8')));
    for (const statement of files.get(path)!) {
      const { text, declares, needs } = statement;
      const isExport = name === ALL && /^export /m.test(text);
      if (kept.has(statement) || !(isExport || declares.includes(name) || declares.includes(ALL)))
        continue;
      kept.add(statement);
      for (const [needed, other] of needs) {
        keep(other ? posix.join(posix.dirname(path), other) : path, needed);
      }
    }
  };
  for (const entry of entries) keep(entry, ALL);
  return Object.fromEntries(
    Array.from(files, ([path, statements]) => {
      const texts = statements.filter((each) => kept.has(each)).map(({ text }) => text);
      const text = [...texts, 'export {};\n'].join('\n');
      return [
        path.replace(/\.ts$/, '.d.ts'),
        text.replace(/(['"]\.[^'"\s]*)\.ts(?=['"])/g, '$1.js'),
      ];
    }),
  );
}

/** Cached, so that most builds never load the compiler. */
function statementsOf(source: string): Statement[] {
  const key = [require('typescript/package.json').version, String(split), source].join();
  const file = `${createHash('sha256').update(key).digest('hex')}.json`;
  return JSON.parse(readCache(file) ?? writeCache(file, JSON.stringify(split(source))));
}

function split(source: string): Statement[] {
  const ts = require('typescript') as typeof import('typescript');
  const compilerOptions = { stripInternal: true, target: ts.ScriptTarget.ESNext };
  const { outputText } = ts.transpileDeclaration(source, { compilerOptions });
  // `stripInternal` misses a member whose key is an imported symbol.
  const declared = outputText.replace(/^ *\/\*\* @internal \*\/\s+\[\w+\].*;\r?\n/gm, '');
  const file = ts.createSourceFile('declared.d.ts', declared, ts.ScriptTarget.ESNext, true);
  const needsOf = (node: Node): Statement['needs'] => {
    const needs: Statement['needs'] = [];
    if (ts.isImportTypeNode(node)) {
      const path = node.argument.getText().slice(1, -1);
      if (path.startsWith('.')) needs.push([node.qualifier?.getText() ?? ALL, path]);
    }
    // The name of a member or a parameter refers to nothing.
    if (ts.isIdentifier(node) && Reflect.get(node.parent, 'name') !== node) needs.push([node.text]);
    node.forEachChild((child) => void needs.push(...needsOf(child)));
    return needs;
  };

  return file.statements.flatMap((node): Statement[] => {
    const text = node.getFullText().trim();
    const isImport = ts.isImportDeclaration(node);
    if (!isImport && !ts.isExportDeclaration(node)) {
      const named = ts.isVariableStatement(node) ? node.declarationList.declarations : [node];
      const declares = named.flatMap(
        (each) => (Reflect.get(each, 'name') as Node | undefined)?.getText() ?? [],
      );
      return [{ text, declares, needs: needsOf(node) }];
    }
    const path = node.moduleSpecifier?.getText().slice(1, -1);
    const need = (name: string): Statement['needs'] =>
      path && !path.startsWith('.') ? [] : [[name, path]];
    const clause = isImport ? node.importClause?.namedBindings : node.exportClause;
    if (!clause) return isImport ? [] : [{ text, declares: [ALL], needs: need(ALL) }];
    if ('name' in clause) return [{ text, declares: [clause.name.text], needs: need(ALL) }];
    const lead = file.text.slice(node.getStart(), clause.getStart());
    return clause.elements.map((element) => ({
      text: `${lead}{ ${element.getText()} }${path ? ` from '${path}'` : ''};`,
      declares: [element.name.text],
      needs: need((element.propertyName ?? element.name).text),
    }));
  });
}
