// The app's icons, as inline SVG.

import { html, type TemplateResult } from 'lit';
import { unsafeHTML } from 'lit/directives/unsafe-html.js';
import down from 'lucide-static/icons/arrow-down.svg?raw';
import up from 'lucide-static/icons/arrow-up.svg?raw';
import check from 'lucide-static/icons/check.svg?raw';
import previous from 'lucide-static/icons/chevron-left.svg?raw';
import next from 'lucide-static/icons/chevron-right.svg?raw';
import more from 'lucide-static/icons/ellipsis.svg?raw';
import menu from 'lucide-static/icons/menu.svg?raw';
import edit from 'lucide-static/icons/pencil.svg?raw';
import pause from 'lucide-static/icons/pause.svg?raw';
import restart from 'lucide-static/icons/rotate-ccw.svg?raw';
import step from 'lucide-static/icons/step-forward.svg?raw';
import live from 'lucide-static/icons/zap.svg?raw';
import play from 'lucide-static/icons/play.svg?raw';
import plus from 'lucide-static/icons/plus.svg?raw';
import stop from 'lucide-static/icons/square.svg?raw';
import timer from 'lucide-static/icons/timer.svg?raw';
import trash from 'lucide-static/icons/trash-2.svg?raw';
import undo from 'lucide-static/icons/undo-2.svg?raw';
import redo from 'lucide-static/icons/redo-2.svg?raw';
import close from 'lucide-static/icons/x.svg?raw';
import columns from 'lucide-static/icons/columns-2.svg?raw';
import command from 'lucide-static/icons/command.svg?raw';
import grip from 'lucide-static/icons/grip-vertical.svg?raw';
import matchCase from 'lucide-static/icons/case-sensitive.svg?raw';
import minus from 'lucide-static/icons/minus.svg?raw';
import outline from 'lucide-static/icons/list-tree.svg?raw';
import search from 'lucide-static/icons/search.svg?raw';
import share from 'lucide-static/icons/share-2.svg?raw';
import wholeWord from 'lucide-static/icons/whole-word.svg?raw';

const ICONS = {
  check,
  close,
  columns,
  command,
  down,
  edit,
  grip,
  live,
  matchCase,
  menu,
  minus,
  more,
  next,
  outline,
  pause,
  play,
  plus,
  previous,
  restart,
  redo,
  search,
  share,
  step,
  stop,
  timer,
  trash,
  undo,
  up,
  wholeWord,
};

export type IconName = keyof typeof ICONS;

export function icon(name: IconName): TemplateResult {
  return html`<span class="icon" aria-hidden="true">${unsafeHTML(ICONS[name])}</span>`;
}
