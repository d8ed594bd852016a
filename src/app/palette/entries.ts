import { COMMAND_IDS, COMMANDS, isEnabled, type Shell } from '../../cells/commands/commands.ts';
import { keyLabel } from '../../cells/commands/keys.ts';
import { goTo, outlineOf } from '../../cells/find/outline.ts';
import type { Workbench } from '../../cells/notebook/workbench.ts';
import { EXAMPLE_NAMES, exampleTitle } from '../routing/examples.ts';

export interface Entry {
  title: string;
  group: string;
  key?: string;
  disabled?: boolean;
  action(): void;
}

/** Every command, every place in the outline, and every example. */
export function paletteEntries(workbench: Workbench, shell: Shell): Entry[] {
  const commands = COMMAND_IDS.filter((id) => id !== 'showPalette').map((id): Entry => {
    const { title, group, key, action } = COMMANDS[id];
    const disabled = !isEnabled(id, workbench, shell);
    return {
      title,
      group,
      key: key && keyLabel(key),
      disabled,
      action: () => action(workbench, shell),
    };
  });
  const places = outlineOf(workbench).map((landmark): Entry => ({
    title: landmark.text,
    group: 'Go to',
    action: () => goTo(landmark, workbench),
  }));
  const examples = EXAMPLE_NAMES.map((name): Entry => ({
    title: exampleTitle(name),
    group: 'Example',
    action: () => (location.hash = `example=${name}`),
  }));
  return [...commands, ...places, ...examples];
}

/** Every page and heading of the manual, which is fetched for them. */
export async function manualEntries(): Promise<Entry[]> {
  const { SECTIONS } = await import('../manual/sections.ts');
  return SECTIONS.map(({ page, level, title, address }) => ({
    title: level === 1 ? title : `${page.title}: ${title}`,
    group: 'Manual',
    action: () => (location.hash = address),
  }));
}

/** The entries that hold every word of the query, best first. */
export function filterEntries(entries: readonly Entry[], query: string): Entry[] {
  const words = query.toLowerCase().split(/\s+/).filter(Boolean);
  const rank = ({ title, disabled }: Entry): number => {
    const text = title.toLowerCase();
    const tests = [
      text.startsWith(words.join(' ')),
      words.every((word) => ` ${text}`.includes(` ${word}`)),
      words.every((word) => text.includes(word)),
      true,
    ];
    return tests.indexOf(true) + (disabled ? tests.length : 0);
  };
  return entries
    .filter(({ title, group }) =>
      words.every((word) => `${group} ${title}`.toLowerCase().includes(word)),
    )
    .sort((a, b) => rank(a) - rank(b));
}
