import { fileURLToPath } from 'node:url';
import type { Plugin } from 'vite';
import { siteOf } from '../src/cli/publish/course.ts';
import { COURSE_FOLDER } from '../src/notebook/course/course.ts';

const LESSONS = fileURLToPath(new URL('../examples/course', import.meta.url));

/** Puts our course beside the app. It stays out of the scripts, so that `kernelbook build` can replace it. */
export function course(): Plugin {
  return {
    name: 'course',
    async generateBundle() {
      for (const [path, source] of (await siteOf(LESSONS)).files)
        this.emitFile({ type: 'asset', fileName: COURSE_FOLDER + path, source });
    },
    configureServer({ middlewares }) {
      middlewares.use(`/${COURSE_FOLDER}`, async ({ url = '' }, response, next) => {
        const file = (await siteOf(LESSONS)).files.get(decodeURIComponent(url.slice(1)));
        if (file === undefined) next();
        else response.end(file);
      });
    },
  };
}
