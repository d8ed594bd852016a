import js from '@eslint/js';
import { createNodeResolver, importX } from 'eslint-plugin-import-x';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

/** The folders of `src` that each folder may import, besides `base`. docs/architecture.md lists the same. */
const ARROWS = {
  base: [],
  notebook: [],
  wgsl: [],
  runtime: ['wgsl'],
  data: ['runtime', 'wgsl'],
  kernels: ['runtime'],
  sandbox: ['wgsl', 'runtime', 'kernels', 'data', 'notebook'],
  ui: [],
  editor: ['ui', 'wgsl', 'notebook'],
  cells: ['editor', 'ui', 'wgsl', 'notebook', 'sandbox'],
  app: ['cells', 'editor', 'ui', 'wgsl', 'notebook', 'sandbox'],
  cli: ['notebook'],
};
const WITHOUT_DOM = [
  'base',
  'data',
  'wgsl',
  'runtime',
  'kernels',
  'notebook',
  'sandbox/worker',
  'cli',
];
const TESTS = ['**/*.test.ts', 'tests/**'];

function importRules(folder) {
  // The library reaches `base`, like the runtime, through the toolkit.
  const allowed = [folder, ...ARROWS[folder], ...(folder === 'kernels' ? [] : ['base'])];
  const forbidden = Object.keys(ARROWS).filter((other) => !allowed.includes(other));
  const zones = [
    ...forbidden.map((other) => ({
      from: `src/${other}`,
      message: `src/${folder} may import only from: ${allowed.join(', ')}.`,
    })),
    { from: ['bench', 'build', 'tests'], message: 'The product does not depend on its tools.' },
    folder === 'kernels' && {
      from: 'src/runtime',
      except: ['toolkit.ts'],
      message: 'The library reaches the runtime only through its toolkit.',
    },
    folder !== 'sandbox' && {
      from: 'src/sandbox/worker',
      message: 'Use the client of the sandbox.',
    },
  ];
  const patterns = [
    folder !== 'wgsl' && { regex: '^wesl', message: 'Only src/wgsl knows wesl.' },
    folder !== 'cli' && { regex: '^node:', message: 'Only src/cli runs in Node.' },
  ];
  return {
    files: [`src/${folder}/**`],
    ignores: TESTS,
    rules: {
      'import-x/no-restricted-paths': [
        'error',
        { zones: zones.filter(Boolean).map((zone) => ({ target: 'src', ...zone })) },
      ],
      'no-restricted-imports': ['error', { patterns: patterns.filter(Boolean) }],
      ...(folder === 'kernels' && {
        'no-restricted-properties': [
          'error',
          ...['context', 'allocation'].map((property) => ({
            property,
            message: 'That is the runtime’s own. Use the public interface, a Job or the toolkit.',
          })),
        ],
      }),
    },
  };
}

export default defineConfig(
  { ignores: ['dist'] },
  js.configs.recommended,
  typescript.configs.recommended,
  { files: ['**/*.js'], languageOptions: { globals: globals.node } },
  {
    files: ['src/**/*.ts', 'build/**/*.ts', 'bench/**/*.ts'],
    ignores: TESTS,
    languageOptions: { parserOptions: { projectService: true } },
    plugins: { 'import-x': importX },
    settings: { 'import-x/extensions': ['.ts'], 'import-x/resolver-next': [createNodeResolver()] },
    rules: {
      eqeqeq: 'error',
      'import-x/no-cycle': ['error', { ignoreExternal: true }],
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-floating-promises': 'error',
      // `import { type A }` still loads the module, and so could close a cycle.
      '@typescript-eslint/no-import-type-side-effects': 'error',
    },
  },
  Object.keys(ARROWS).map(importRules),
  {
    files: ['src/**/*.ts'],
    ignores: TESTS,
    rules: {
      'no-restricted-syntax': [
        'error',
        {
          selector: 'BinaryExpression[operator=/==/] > Literal[value=/^(wgsl|ts|prose)$/]',
          message: 'Ask the table of kinds, in src/notebook/kinds.ts.',
        },
        {
          selector: 'MemberExpression[object.property.name=words][property.name=includes]',
          message: 'Read a fence’s words with optionsOf.',
        },
      ],
    },
  },
  {
    files: WITHOUT_DOM.map((folder) => `src/${folder}/**`),
    ignores: TESTS,
    rules: { 'no-restricted-globals': ['error', 'window', 'document', 'localStorage'] },
  },
  { files: TESTS, rules: { '@typescript-eslint/no-explicit-any': 'off' } },
);
