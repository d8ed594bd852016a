import '@fontsource-variable/inter/wght.css';
import '@fontsource-variable/jetbrains-mono/wght.css';
import '@fontsource-variable/source-serif-4/wght.css';
import '@fontsource-variable/source-serif-4/wght-italic.css';

const FAMILIES = ['Inter Variable', 'JetBrains Mono Variable', 'Source Serif 4 Variable'];
const LONGEST_WAIT_MS = 300;

/**
 * Resolves when the fonts have loaded, or after a short wait, so that text is not laid out twice.
 * `index.html` starts to fetch them.
 */
export const fontsReady: Promise<unknown> = Promise.race([
  Promise.allSettled(FAMILIES.map((family) => document.fonts.load(`1em '${family}'`))),
  new Promise((resolve) => setTimeout(resolve, LONGEST_WAIT_MS)),
]);
