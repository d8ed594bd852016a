import { defineConfig } from 'vite';
import { cellDeclarations } from './build/cell-declarations.ts';
import { course } from './build/course.ts';
import { digits } from './build/digits.ts';
import { packageFiles } from './build/package.ts';
import { offline } from './build/offline.ts';
import { externalTypescript, prebuiltTypescript } from './build/prebuilt-typescript.ts';
import { projectTemplate } from './build/project-template.ts';
import { reader } from './build/reader.ts';
import { sandboxWorker } from './build/sandbox-worker.ts';

export default defineConfig({
  base: './',
  plugins: [
    sandboxWorker(),
    cellDeclarations(),
    prebuiltTypescript(),
    packageFiles(),
    projectTemplate(),
    reader(),
    course(),
    digits(),
    offline(),
  ],
  worker: {
    format: 'es',
    plugins: () => [cellDeclarations(), externalTypescript()],
    rolldownOptions: { checks: { pluginTimings: false } },
  },
  // Found only once an editor opens, it would reload the page mid-edit.
  optimizeDeps: { include: ['typescript'] },
  server: { host: '127.0.0.1' },
  build: {
    outDir: 'dist/app',
    // Monaco and TypeScript are large, and load late. The benchmark limits what loads first.
    chunkSizeWarningLimit: Infinity,
    rolldownOptions: {
      input: ['index.html', 'headless.html', 'machine.html'],
      checks: { pluginTimings: false },
    },
  },
});
