import { recall, remember } from '../storage/local.ts';

export const THEMES = { system: 'Auto', light: 'Light', dark: 'Dark' };
export type Theme = keyof typeof THEMES;

export function currentTheme(): Theme {
  return (
    (document.documentElement.dataset.theme as Theme | undefined) ?? recall('theme') ?? 'system'
  );
}

export function setTheme(theme: Theme): void {
  document.documentElement.dataset.theme = theme;
  remember('theme', theme);
}
