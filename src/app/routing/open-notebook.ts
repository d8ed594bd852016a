import { Workbench } from '../../cells/notebook/workbench.ts';
import { NotebookDocument } from '../../notebook/document.ts';
import { isRunnable } from '../../notebook/model.ts';
import { Session } from '../../sandbox/client/session.ts';
import type { Loaded } from './addresses.ts';
import { CAMERA, Consent } from '../files/consent.ts';
import type { Place } from '../course/site.ts';
import { ProgressTracker } from '../course/tracker.ts';
import { recall, remember, shortKey } from '../storage/local.ts';
import { NotebookFiles } from '../files/notebook-files.ts';
import type { Home } from '../storage/home.ts';
import { Saver } from '../storage/saver.ts';
import { rememberedTuning } from '../storage/tuning.ts';

const HUNG_MS = 15_000;

/** The notebook on the page: keeps it saved, finds its files, and runs it if that is safe. */
export class OpenNotebook {
  readonly workbench: Workbench;
  readonly saver: Saver;
  readonly consent: Consent;
  readonly files: NotebookFiles;
  readonly place: Place | undefined;
  /** Whether it was left unrun on opening, because its last run never finished. */
  isPaused: boolean;

  /** Whether the run that begins on opening is still under way. */
  isInFirstRun = false;

  #hasStarted = false;
  /** When a cell last began or ended. */
  #lastProgress = performance.now();
  /** The key under which an unfinished run is noted now. */
  #unfinishedKey: string | undefined;

  /** Without `saves`, edits last only as long as the page. */
  constructor(
    { notebook, home, unsaved, place, overwritten }: Loaded,
    saves: boolean,
    redraw: () => void,
  ) {
    this.place = place;
    const onChange = (): void => {
      this.#noteUnfinished();
      tracker.update();
      redraw();
    };
    const document = new NotebookDocument(notebook);
    this.isPaused = recall(unfinishedKey(home.address)) === true;
    if (this.isPaused) this.#unfinishedKey = unfinishedKey(home.address);
    this.consent = new Consent(onChange);
    this.files = new NotebookFiles(
      () => document.notebook,
      () => this.home.fileLocation,
      this.consent,
      place?.course.files,
    );
    const camera = async (constraints: MediaStreamConstraints): Promise<MediaStream> => {
      await this.consent.require(CAMERA);
      return navigator.mediaDevices.getUserMedia(constraints);
    };
    this.workbench = new Workbench(
      document,
      new Session({ file: this.files.file, camera, ...rememberedTuning() }),
    );
    this.saver = new Saver(this.workbench, home, onChange);
    this.saver.overwritten = overwritten;
    // The tracker subscribes first: a lesson's save looks in the stored notes for the answer just typed.
    const tracker = (this.workbench.memory = new ProgressTracker(
      this.workbench,
      () => this.home,
      saves,
    ));

    this.workbench.session.subscribe((cell) => cell && (this.#lastProgress = performance.now()));
    let wasLive = (this.workbench.isLive = recall('live') === true);
    this.workbench.subscribe(({ outputsOnly }) => {
      if (outputsOnly) return;
      if (this.workbench.isLive !== wasLive) remember('live', (wasLive = this.workbench.isLive));
      this.#startOnce();
      onChange();
    });
    if (saves) this.saver.start(unsaved);
    // A save can give the notebook a new address, which a reload may follow at once.
    document.subscribe(() => tracker.update());
  }

  get home(): Home {
    return this.saver.home;
  }

  /** Withdraws the note of an unfinished run, which would open it paused, unless the run really seems hung. */
  leave(): void {
    const { session, document } = this.workbench;
    const wasStopped = document.cells.some(({ id }) => session.result(id).state === 'stopped');
    const isSuspect =
      this.isPaused ||
      wasStopped ||
      !!session.loss ||
      performance.now() - this.#lastProgress > HUNG_MS;
    if (this.#unfinishedKey && !isSuspect) remember(this.#unfinishedKey, undefined);
    this.#unfinishedKey = undefined;
  }

  close(): void {
    this.leave();
    this.saver.stop();
    this.workbench.dispose();
  }

  #startOnce(): void {
    if (this.#hasStarted || !this.workbench.session.gpu) return;
    this.#hasStarted = true;
    if (!this.isPaused) this.workbench.runAll();
    this.isInFirstRun = this.workbench.session.running;
  }

  /** The note is made before the work starts, since a hung GPU may take the whole page with it. */
  #noteUnfinished(): void {
    const { session, document } = this.workbench;
    const states = document.cells.filter(isRunnable).map((cell) => session.result(cell.id).state);
    if (!states.includes('idle')) this.isPaused = false;
    this.isInFirstRun &&= session.running;
    const isWorking = session.running && this.consent.pending.length === 0;
    const isUnfinished = this.isPaused || isWorking || !!session.loss || states.includes('stopped');
    // What ships with the app is known not to hang, so it never opens paused.
    const isBuiltIn = /^(example=|samples=|new$)/.test(this.home.address);
    const key = isUnfinished && !isBuiltIn ? unfinishedKey(this.home.address) : undefined;
    if (key === this.#unfinishedKey) return;
    if (this.#unfinishedKey) remember(this.#unfinishedKey, undefined);
    if (key) remember(key, true);
    this.#unfinishedKey = key;
  }
}

function unfinishedKey(address: string): string {
  return `unfinished:${shortKey(address)}`;
}
