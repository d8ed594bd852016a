// Everything that the reader can ask for by name. Keys, buttons, menus, the palette and the sheet
// of keys all read this table.

import { isText, KINDS, LANGUAGES, optionsOf } from '../../notebook/kinds.ts';
import type { Language } from '../../notebook/model.ts';
import type { CellOptions } from '../../notebook/options.ts';
import { askForId, isFreeCode, makeExercise } from '../exercises/make.ts';
import { exercisesIn, isExercise } from '../exercises/progress.ts';
import type { IconName } from '../../ui/icons.ts';
import type { Workbench } from '../notebook/workbench.ts';

/** Where the notebook is, if `kernelbook serve` was given a folder. */
export type FolderState = 'no folder' | 'in the folder' | 'beside the folder';

/** What commands need from the page around the notebook. */
export interface Shell {
  newNotebook(): void;
  pickFile(): void;
  pickAttachments(): void;
  download(): void;
  showShare(): void;
  showNotebooks(shelf: 'folder' | 'mine' | 'examples'): void;
  showSaveFile(renames: boolean): void;
  readonly folderState: FolderState;
  showVersions(): void;
  showCourse(): void;
  showHandIn(): void;
  present(): void;
  showManual(): void;
  showKeys(): void;
  showBenchmark(): void;
  showPalette(): void;
  showFind(): void;
  showOutline(): void;
  readonly layout: {
    readonly fitsSideBySide: boolean;
    toggleSideBySide(): void;
    resizeText(step: -1 | 0 | 1): void;
  };
}

export interface Command {
  title: string;
  group: 'Run' | 'Navigate' | 'Cells' | 'View' | 'Notebook';
  /** Such as `Shift+Enter`, or `D D` for two presses. `Ctrl` is also the Command key. */
  key?: string;
  /** Keys that do the same, and are not listed. */
  otherKeys?: string[];
  /** Whether the key works in an editor too. */
  whileTyping?: boolean;
  icon?: IconName;
  /** Whether it acts on the selected cell, and so needs one. */
  onCell?: boolean;
  enabled?(workbench: Workbench, shell: Shell): boolean;
  action(workbench: Workbench, shell: Shell): void;
}

const CHANGES_OF_KIND = Object.fromEntries(
  LANGUAGES.map((language): [string, Command] => [
    `changeTo:${language}`,
    {
      title: `Change to ${isText({ language }) ? 'text' : KINDS[language].title}`,
      group: 'Cells',
      key: KINDS[language].key,
      onCell: true,
      action: (workbench) =>
        workbench.change(({ id }) => workbench.document.setLanguage(id, language)),
    },
  ]),
) as Record<`changeTo:${Language}`, Command>;

const toggleWord = (option: keyof CellOptions) => (workbench: Workbench) =>
  workbench.change((cell) => workbench.document.setWord(cell.id, option, !optionsOf(cell)[option]));

const move = (by: number) => (workbench: Workbench) =>
  workbench.change(({ id }, index) => workbench.document.move(id, index + by));

const TABLE = {
  runAndAdvance: {
    title: 'Run and go to the next cell',
    group: 'Run',
    key: 'Shift+Enter',
    whileTyping: true,
    action: (workbench) => workbench.runAndAdvance(),
  },
  run: {
    title: 'Run cell',
    group: 'Run',
    key: 'Ctrl+Enter',
    whileTyping: true,
    icon: 'play',
    onCell: true,
    action: (workbench) => workbench.run(),
  },
  runAll: {
    title: 'Run all',
    group: 'Run',
    key: 'Ctrl+Shift+Enter',
    whileTyping: true,
    icon: 'play',
    enabled: (workbench) => workbench.canRun,
    action: (workbench) => workbench.runAll(),
  },
  stop: {
    title: 'Stop',
    group: 'Run',
    key: 'I I',
    icon: 'stop',
    enabled: (workbench) => workbench.canRun,
    action: (workbench) => workbench.session.stop(),
  },
  toggleLive: {
    title: 'Live',
    group: 'Run',
    key: 'L',
    icon: 'live',
    enabled: (workbench) => workbench.hasGpu,
    action: (workbench) => workbench.setLive(!workbench.isLive),
  },

  edit: {
    title: 'Edit cell',
    group: 'Navigate',
    key: 'Enter',
    icon: 'edit',
    onCell: true,
    action: (workbench) => workbench.focus('editor'),
  },
  leave: {
    title: 'Leave the editor',
    group: 'Navigate',
    key: 'Escape',
    whileTyping: true,
    onCell: true,
    action: (workbench) => workbench.focus('cell'),
  },
  previous: {
    title: 'Previous cell',
    group: 'Navigate',
    key: 'ArrowUp',
    enabled: (workbench) => workbench.selectedIndex > 0,
    action: (workbench) => workbench.selectAt(workbench.selectedIndex - 1),
  },
  next: {
    title: 'Next cell',
    group: 'Navigate',
    key: 'ArrowDown',
    enabled: (workbench) => workbench.selectedIndex < workbench.document.cells.length - 1,
    action: (workbench) => workbench.selectAt(workbench.selectedIndex + 1),
  },
  find: {
    title: 'Find and replace',
    group: 'Navigate',
    key: 'Ctrl+F',
    whileTyping: true,
    action: (_, shell) => shell.showFind(),
  },
  showOutline: {
    title: 'Outline',
    group: 'Navigate',
    key: 'O',
    action: (_, shell) => shell.showOutline(),
  },
  showPalette: {
    title: 'Commands',
    group: 'Navigate',
    key: 'Ctrl+K',
    whileTyping: true,
    icon: 'command',
    action: (_, shell) => shell.showPalette(),
  },

  addAbove: {
    title: 'Add a cell above',
    group: 'Cells',
    key: 'A',
    action: (workbench) => workbench.add(workbench.selectedIndex, 'cell'),
  },
  addBelow: {
    title: 'Add a cell below',
    group: 'Cells',
    key: 'B',
    action: (workbench) => workbench.add(workbench.selectedIndex + 1, 'cell'),
  },
  remove: {
    title: 'Delete cell',
    group: 'Cells',
    key: 'D D',
    icon: 'trash',
    onCell: true,
    action: (workbench) => workbench.change(({ id }) => workbench.document.remove(id)),
  },
  moveUp: {
    title: 'Move up',
    group: 'Cells',
    key: 'Alt+ArrowUp',
    icon: 'up',
    onCell: true,
    action: move(-1),
  },
  moveDown: {
    title: 'Move down',
    group: 'Cells',
    key: 'Alt+ArrowDown',
    icon: 'down',
    onCell: true,
    action: move(1),
  },
  ...CHANGES_OF_KIND,
  toggleHidden: {
    title: 'Fold the code',
    group: 'Cells',
    key: 'H',
    onCell: true,
    action: toggleWord('hidden'),
  },
  toggleManual: {
    title: 'Run only when asked',
    group: 'Cells',
    onCell: true,
    action: toggleWord('manual'),
  },
  toggleStatic: {
    title: 'Show only, never run',
    group: 'Cells',
    onCell: true,
    action: toggleWord('static'),
  },
  toggleChecked: {
    title: 'Check bounds and races',
    group: 'Cells',
    onCell: true,
    enabled: (workbench) => !!workbench.selected && 'checked' in optionsOf(workbench.selected),
    action: toggleWord('checked'),
  },
  makeExercise: {
    title: 'Make an exercise',
    group: 'Cells',
    onCell: true,
    enabled: (workbench) => isFreeCode(workbench.selected),
    action: makeExercise,
  },
  renameExercise: {
    title: 'Change the exercise’s ID…',
    group: 'Cells',
    onCell: true,
    enabled: (workbench) => isExercise(workbench.selected),
    action: askForId,
  },
  undo: {
    title: 'Undo',
    group: 'Cells',
    key: 'Ctrl+Z',
    otherKeys: ['Z'],
    whileTyping: true,
    icon: 'undo',
    enabled: (workbench) => workbench.document.canUndo,
    action: (workbench) => workbench.undoOrRedo('undo'),
  },
  redo: {
    title: 'Redo',
    group: 'Cells',
    key: 'Ctrl+Shift+Z',
    otherKeys: ['Ctrl+Y', 'Shift+Z'],
    whileTyping: true,
    icon: 'redo',
    enabled: (workbench) => workbench.document.canRedo,
    action: (workbench) => workbench.undoOrRedo('redo'),
  },

  toggleSideBySide: {
    title: 'Outputs beside code',
    group: 'View',
    key: 'S',
    icon: 'columns',
    enabled: (_, { layout }) => layout.fitsSideBySide,
    action: (_, { layout }) => layout.toggleSideBySide(),
  },
  present: {
    title: 'Present',
    group: 'View',
    action: (_, shell) => shell.present(),
  },
  largerText: {
    title: 'Larger text',
    group: 'View',
    key: '+',
    icon: 'plus',
    action: (_, { layout }) => layout.resizeText(1),
  },
  smallerText: {
    title: 'Smaller text',
    group: 'View',
    key: '-',
    icon: 'minus',
    action: (_, { layout }) => layout.resizeText(-1),
  },
  normalText: {
    title: 'Normal text size',
    group: 'View',
    key: '0',
    action: (_, { layout }) => layout.resizeText(0),
  },

  newNotebook: {
    title: 'New notebook',
    group: 'Notebook',
    action: (_, shell) => shell.newNotebook(),
  },
  open: {
    title: 'Open a file…',
    group: 'Notebook',
    key: 'Ctrl+O',
    whileTyping: true,
    action: (_, shell) => shell.pickFile(),
  },
  showFolder: {
    title: 'Files in this folder',
    group: 'Notebook',
    enabled: (_, { folderState }) => folderState !== 'no folder',
    action: (_, shell) => shell.showNotebooks('folder'),
  },
  saveToFolder: {
    title: 'Save to the folder…',
    group: 'Notebook',
    enabled: (_, { folderState }) => folderState !== 'no folder',
    action: (_, shell) => shell.showSaveFile(false),
  },
  renameFile: {
    title: 'Rename the file…',
    group: 'Notebook',
    enabled: (_, { folderState }) => folderState === 'in the folder',
    action: (_, shell) => shell.showSaveFile(true),
  },
  showNotebooks: {
    title: 'My notebooks',
    group: 'Notebook',
    action: (_, shell) => shell.showNotebooks('mine'),
  },
  showExamples: {
    title: 'Examples',
    group: 'Notebook',
    action: (_, shell) => shell.showNotebooks('examples'),
  },
  showCourse: {
    title: 'Course',
    group: 'Notebook',
    action: (_, shell) => shell.showCourse(),
  },
  handIn: {
    title: 'Hand in',
    group: 'Notebook',
    enabled: (workbench) => exercisesIn(workbench).length > 0,
    action: (_, shell) => shell.showHandIn(),
  },
  attach: {
    title: 'Add a picture, video or data…',
    group: 'Notebook',
    action: (_, shell) => shell.pickAttachments(),
  },
  showVersions: {
    title: 'Earlier versions',
    group: 'Notebook',
    action: (_, shell) => shell.showVersions(),
  },
  share: {
    title: 'Share',
    group: 'Notebook',
    icon: 'share',
    action: (_, shell) => shell.showShare(),
  },
  download: {
    title: 'Download',
    group: 'Notebook',
    key: 'Ctrl+Shift+S',
    whileTyping: true,
    action: (_, shell) => shell.download(),
  },
  showManual: {
    title: 'Manual',
    group: 'Notebook',
    action: (_, shell) => shell.showManual(),
  },
  showBenchmark: {
    title: 'Benchmark this machine',
    group: 'Notebook',
    action: (_, shell) => shell.showBenchmark(),
  },
  showKeys: {
    title: 'Keyboard shortcuts',
    group: 'Notebook',
    key: '?',
    action: (_, shell) => shell.showKeys(),
  },
} satisfies Record<string, Command>;

export type CommandId = keyof typeof TABLE;

export const COMMANDS: Record<CommandId, Command> = TABLE;
export const COMMAND_IDS = Object.keys(TABLE) as CommandId[];

export function isEnabled(id: CommandId, workbench: Workbench, shell: Shell): boolean {
  const { onCell, enabled } = COMMANDS[id];
  return (!onCell || workbench.selected !== undefined) && (enabled?.(workbench, shell) ?? true);
}
