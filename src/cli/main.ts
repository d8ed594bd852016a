// The `kernelbook` command: parses the arguments, and hands over to a subcommand.

import { InvalidArgumentError, program } from 'commander';
import { version } from '../../package.json';
import { build } from './publish/build.ts';
import { causeOf, codeOf } from './errors.ts';
import type { GradeOptions } from './grading/grade.ts';
import type { RunOptions } from './run/run.ts';
import { DEFAULT_PORT, serve } from './serve/serve.ts';

function numberOption(expected: string, accept: (n: number) => boolean): (text: string) => number {
  return (text) => {
    if (text.trim() === '' || !accept(Number(text))) {
      throw new InvalidArgumentError(`Expected ${expected}.`);
    }
    return Number(text);
  };
}

const seconds = numberOption('seconds, above 0 and at most 1000000', (n) => n > 0 && n <= 1e6);

program.name('kernelbook').description('A notebook for GPU kernels.').version(version);

program
  .command('serve')
  .description('open the app in a browser')
  .argument('[dir]', 'a folder whose notebooks open from disk and save to it')
  .option(
    '--port <n>',
    `the port on loopback; 0 takes a free one (default: ${DEFAULT_PORT})`,
    numberOption('a port from 0 to 65535', (n) => Number.isInteger(n) && n >= 0 && n <= 65535),
  )
  .option('--no-open', 'only print the address')
  .action(serve);

program
  .command('run')
  .description('run notebooks without a window, and print what they show')
  .argument('<file...>', '.md notebooks or .wgsl files')
  .option('--json', 'print one JSON document instead of text')
  .option('--out <dir>', 'save displayed textures there as PNG files')
  .option(
    '--frames <n>',
    'run each animation for this many frames, a sixtieth of a second apart',
    numberOption('a whole number, at least 1', (n) => Number.isInteger(n) && n >= 1),
    1,
  )
  .option('--timeout <s>', 'fail a notebook that takes more seconds than this', seconds, 300)
  .option(
    '--solutions',
    'run each exercise with its solution in its place, and see that its starter fails',
  )
  .action(async (files: string[], options: RunOptions) => {
    // The browser's driver is slow to load, and not every command needs it.
    const { run } = await import('./run/run.ts');
    if (!(await run(files, options))) process.exitCode = 1;
  });

program
  .command('build')
  .description('make a static course site from a folder of notebooks')
  .argument('<dir>', 'the lessons, and a README.md for the index')
  .requiredOption('--out <site>', 'the folder to write')
  .option('--no-solutions', 'leave every solution out')
  .option(
    '--exclude <pattern>',
    'leave out a file or folder; may be repeated, and may have * in it',
    (pattern, earlier: string[] = []) => [...earlier, pattern],
  )
  .action(build);

program
  .command('grade')
  .description("run the course's checks on learners' answers, and print CSV")
  .argument('<course>', 'a notebook with exercises, or a folder of them')
  .argument('<handin...>', 'notebooks, folders, zips, or any text with links in it')
  .option('--out <file>', 'also write the marks with names, as CSV for a spreadsheet')
  .option(
    '--report <file>',
    'also write one HTML page: who passed what, and the commonest failures',
  )
  .option('--timeout <s>', 'the most seconds for one hand-in of one lesson', seconds, 60)
  .action(async (course: string, handIns: string[], options: GradeOptions) => {
    const { grade } = await import('./grading/grade.ts');
    if (!(await grade(course, handIns, options))) process.exitCode = 1;
  });

// A reader such as `head` may close the pipe early.
process.stdout.on('error', (error) => {
  if (codeOf(error) !== 'EPIPE') throw error;
});

// Exits on these signals. Playwright would only close its browser, and `grade` would launch another.
process.once('SIGHUP', () => process.exit(129)).once('SIGTERM', () => process.exit(143));

await program.parseAsync().catch((error: unknown) => {
  console.error(`kernelbook: ${causeOf(error)}`);
  process.exit(1);
});
