// Makes sure that the tests have browsers: installed ones, Debian's packages, or Playwright's Chromium.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { runnerImport } from 'vite';

const { module: browsers } = await runnerImport('./src/cli/browser.ts');
const { module: firefox } = await runnerImport('./tests/support/firefox.ts');
const { module: webkit } = await runnerImport('./tests/support/webkit.ts');

const succeeds = (command) => spawnSync(command, { stdio: 'inherit', shell: true }).status === 0;

function installFromDebian(packages) {
  if (process.getuid?.() !== 0 || !existsSync('/etc/debian_version')) return;
  console.error(`Installing ${packages}…`);
  succeeds(`apt-get update -qq && DEBIAN_FRONTEND=noninteractive apt-get install -qq ${packages}`);
}

if (!browsers.findChrome()) installFromDebian('chromium');
if (!browsers.findChrome()) succeeds('npx playwright install --no-shell chromium');
if (!browsers.findChrome()) {
  console.error(
    'The tests need Chrome or Chromium, and none could be installed. Install Google Chrome ' +
      '(on Debian: sudo apt-get install chromium), or set CHROME_PATH to a copy that you have.',
  );
  process.exit(1);
}

// Without these, vitest.config.ts says what to install, and skips their tests or, in CI, fails.
if (!firefox.findFirefox()) installFromDebian('firefox-esr mesa-vulkan-drivers');
if (!webkit.findWebKit()) installFromDebian(webkit.DEBIAN_PACKAGES);
