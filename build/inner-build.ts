import { build, mergeConfig, type InlineConfig, type Rolldown } from 'vite';

const QUIET: InlineConfig = {
  configFile: false,
  logLevel: 'warn',
  publicDir: false,
  build: { write: false, rolldownOptions: { checks: { pluginTimings: false } } },
};

/** Runs a build of one format inside the app's, in memory, and gives its files. */
export async function innerBuild(config: InlineConfig): Promise<Rolldown.RolldownOutput['output']> {
  const [result] = [await build(mergeConfig(QUIET, config))].flat() as Rolldown.RolldownOutput[];
  return result!.output;
}
