import { html, nothing, type TemplateResult } from 'lit';
import { sendCommand } from '../../cells/commands/command-buttons.ts';
import { COMMANDS, type CommandId } from '../../cells/commands/commands.ts';
import { icon } from '../../ui/icons.ts';
import { CAMERA } from '../files/consent.ts';
import { recall, remember } from '../storage/local.ts';
import { explainMissingGpu } from './missing-gpu.ts';
import type { OpenNotebook } from '../routing/open-notebook.ts';
import { FolderHome } from '../storage/folder-home.ts';
import { DELETES_WHEN_UNUSED, STORAGE_RISK } from '../storage/persistence.ts';
import './notices.css';

const WEEK_MS = 7 * 24 * 3_600_000;

export function notice(title: string, body: unknown, dismiss?: () => void): TemplateResult {
  const close = html`<button class="button" aria-label="Dismiss" @click=${dismiss}>${icon('close')}</button>`;
  return html`<div class="notice" role="alert">
    <div><strong>${title}</strong>${body}</div>
    ${dismiss ? close : nothing}
  </div>`;
}

/** Why the notebook is not running, if it is not. */
export function runNotice({ workbench, isPaused }: OpenNotebook): unknown {
  const { gpu } = workbench.session;
  const { failure } = workbench.session;
  if (failure) {
    return notice(
      'Cells cannot run here',
      html`<p>${failure}</p>
        <p>You can still read, edit and download this notebook.</p>`,
    );
  }
  if (!workbench.hasGpu && !isPaused) {
    const [cause, cure] = explainMissingGpu(gpu?.available === false ? gpu.reason : '');
    return notice(
      'WebGPU is not available, so kernels cannot run here',
      html`<p>${cause} ${cure}</p>
        <p>TypeScript that leaves the GPU alone still runs, and you can read, edit and share this notebook.</p>`,
    );
  }
  if (!isPaused) return nothing;
  return notice(
    'This notebook is paused',
    html`<p>Its last run hung or lost the GPU, so it has not started by itself. Look for an endless loop, then run it.</p>
      ${commandLink('runAll')}`,
  );
}

/** Those that stay in sight wherever the page is scrolled. */
export function lastingNotices(open: OpenNotebook, redraw: () => void): unknown[] {
  const all = [
    lossNotice,
    saveNotice,
    conflictNotice,
    overwrittenNotice,
    absenceNotice,
    consentNotice,
    evictionNotice,
  ];
  return all.map((make) => make(open, redraw));
}

function lossNotice({ workbench }: OpenNotebook): unknown {
  const { loss } = workbench.session;
  if (!loss) return nothing;
  return notice(
    'The GPU has stopped',
    html`<p>${loss.message} The next run starts on a new device.</p>
      ${commandLink('runAll')}`,
  );
}

function saveNotice({ saver: { failure: saveFailure } }: OpenNotebook): unknown {
  if (saveFailure === undefined) return nothing;
  return notice(
    'Your changes are not being saved',
    html`<p>${saveFailure} Each edit tries again; until then, keep a copy.</p>
      ${commandLink('download')}`,
  );
}

/** Warns that Safari deletes unused storage. Other browsers rarely do, so only My notebooks mentions it. */
function evictionNotice({ saver }: OpenNotebook, redraw: () => void): unknown {
  if (!saver.isAtRisk || !DELETES_WHEN_UNUSED) return nothing;
  if (Date.now() - (recall<number>('eviction-told') ?? 0) < WEEK_MS) return nothing;
  const dismiss = (): void => {
    remember('eviction-told', Date.now());
    redraw();
  };
  const backUp = async (): Promise<void> => {
    await (await import('../backup/export.ts')).downloadBackup();
    dismiss();
  };
  return notice(
    'Keep a copy of your work',
    html`<p>${STORAGE_RISK}</p>
      <button class="link" @click=${backUp}>Download a backup</button>`,
    dismiss,
  );
}

function conflictNotice({ saver }: OpenNotebook, redraw: () => void): unknown {
  const { conflict } = saver;
  if (!conflict) return nothing;
  const dismiss = (): void => {
    saver.conflict = undefined;
    redraw();
  };
  const isFile = conflict instanceof FolderHome;
  const saveAgain = isFile ? commandLink('saveToFolder') : nothing;
  if (isFile && conflict.absence) {
    return notice(
      `${conflict.path} is no longer in the folder`,
      html`<p>You are now editing a copy, which is saved under My notebooks.</p>${saveAgain}`,
      dismiss,
    );
  }
  return notice(
    isFile ? `${conflict.path} has changed on disk` : 'This notebook was changed in another tab',
    html`<p>That version was left as it is. You are now editing your own, which is saved under My notebooks.</p>
      <span class="links"><a class="link" href="#${conflict.address}">Open the other version</a>${saveAgain}</span>`,
    dismiss,
  );
}

function overwrittenNotice({ saver, workbench, home }: OpenNotebook, redraw: () => void): unknown {
  const { overwritten } = saver;
  if (!overwritten) return nothing;
  const dismiss = (): void => {
    saver.overwritten = undefined;
    redraw();
  };
  const restore = (): void => {
    dismiss();
    workbench.document.replace(overwritten);
    workbench.runAll();
  };
  return notice(
    `Another program saved ${home.fileLocation.path} without some of your edits`,
    html`<p>You see what is on disk now. Your version has been kept.</p>
      <span class="links"><button class="link" @click=${restore}>Bring my version back</button>${commandLink('showVersions')}</span>`,
    dismiss,
  );
}

function absenceNotice({ saver, home }: OpenNotebook): unknown {
  if (!home.absence) return nothing;
  const save = (label: string): TemplateResult =>
    html`<button class="link" @click=${() => saver.save()}>${label}</button>`;
  if (home instanceof FolderHome) {
    return notice(
      `${home.path} is no longer in the folder`,
      html`<p>This is its last text. An edit keeps it as a copy in this browser.</p>${commandLink('saveToFolder')}`,
    );
  }
  return home.absence === 'trashed'
    ? notice(
        'This notebook is in the trash',
        html`<p>An edit takes it out again.</p>${save('Restore it')}`,
      )
    : notice(
        'This notebook has been deleted',
        html`<p>It is only on this page. An edit saves it again, with its files.</p>${save('Keep it')}`,
      );
}

function consentNotice({ consent }: OpenNotebook): unknown {
  const [request] = consent.pending;
  if (!request) return nothing;
  const isCamera = request.subject === CAMERA;
  const risk = isCamera
    ? 'Its code will see the picture, and can send it only to sites that you also allow.'
    : 'That site will learn your network address, and whatever the notebook puts in its requests.';
  return notice(
    `This notebook asks to ${isCamera ? 'use your camera' : `load from ${request.subject}`}`,
    html`<p>${risk}</p>
      <span class="choices">
        <button class="button primary" @click=${() => request.answer(true)}>Allow</button>
        <button class="button" @click=${() => request.answer(false)}>Don’t allow</button>
      </span>`,
  );
}

function commandLink(id: CommandId): TemplateResult {
  const send = (event: Event): void => sendCommand(event.target, id);
  return html`<button class="link" @click=${send}>${COMMANDS[id].title}</button>`;
}
