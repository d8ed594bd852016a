import { messageOf } from '../../base/format.ts';
import type { Course } from '../../notebook/course/course.ts';
import { fontsReady } from '../../ui/fonts.ts';
import { COURSE, loadCourse } from '../course/site.ts';
import { isInManual } from '../manual/address.ts';
import type { KbManual } from '../manual/kb-manual.ts';
import { FOLDER } from '../storage/folder.ts';
import { recall, remember } from '../storage/local.ts';
import { EMBED, isWorthReopening, loadAddress, WELCOME, type Loaded } from './addresses.ts';
import { OpenNotebook } from './open-notebook.ts';

/** Where the address of the last notebook is noted. Each served folder has its own. */
const LAST = FOLDER ? `last:${FOLDER.id}` : 'last';

interface RouterHost {
  redraw(): void;
  /** A notebook, the course or the manual has opened. */
  opened(): void;
  /** A served folder has no notebook to go back to. */
  showFolder(): Promise<void>;
}

/** Keeps what is open and the location bar in step. */
export class Router {
  current: OpenNotebook | undefined;
  /** Given while its index shows, in place of a notebook. */
  course: Course | undefined;
  /** Something to tell the reader, until they dismiss it or open something else. */
  message: [title: string, text: string] | undefined;
  readonly isEmbedded = location.hash.endsWith(EMBED);

  readonly #host: RouterHost;
  #openCount = 0;
  #manual: KbManual | undefined;
  /** The address last written to the location bar. */
  #shownAddress: string | undefined;

  constructor(host: RouterHost) {
    this.#host = host;
  }

  /** The manual covers the notebook, which stays open and leaves the address alone. */
  get showsManual(): boolean {
    return !this.isEmbedded && isInManual(location.hash.slice(1));
  }

  start(): void {
    addEventListener('hashchange', () => this.#followLocation());
    addEventListener('beforeunload', (event) => {
      if (this.current?.saver.failure) event.preventDefault();
    });
    // A reload is how people escape a hang, so only a lesson that has just opened is trusted then.
    addEventListener('pagehide', () => {
      if (this.current?.place && this.current.isInFirstRun) this.current.leave();
    });
    this.#followLocation();
  }

  tell(message: Router['message']): void {
    this.message = message;
    this.#host.redraw();
  }

  /** If loading fails, what is open stays, and the reader is told why. */
  async open(loading: Promise<Loaded | Course>, entry: 'push' | 'replace'): Promise<void> {
    const count = ++this.#openCount;
    let failure: string | undefined;
    const loaded = await loading.catch((error: unknown) => {
      failure = messageOf(error);
      return this.current || this.course || this.isEmbedded
        ? undefined
        : loadAddress(WELCOME).catch(() => undefined);
    });
    await fontsReady;
    if (count !== this.#openCount) return;
    this.tell(failure === undefined ? undefined : ['That notebook could not be opened', failure]);
    if (loaded && this.#mayLeave()) {
      this.current?.close();
      this.#host.opened();
      if ('lessons' in loaded) [this.course, this.current] = [loaded, undefined];
      else {
        this.course = undefined;
        this.current = new OpenNotebook(loaded, !this.isEmbedded, this.#host.redraw);
      }
      if (entry === 'push') history.pushState(null, '');
      scrollTo(0, 0);
    }
    this.#showAddress();
  }

  /** Follows a change of title, or of address, as at the first edit of an example. */
  refresh(): void {
    const name = this.course?.title ?? this.current?.workbench.document.title;
    if (this.showsManual || name === undefined) return;
    const title = `${name} · Kernelbook`;
    if (document.title !== title) document.title = title;
    if (this.current && this.current.home.address !== this.#shownAddress) this.#showAddress();
  }

  #followLocation(): void {
    if (location.hash.endsWith(EMBED) !== this.isEmbedded) return location.reload();
    if (this.showsManual) {
      return void this.#openManual().catch((error: unknown) => {
        this.tell(['The manual could not be opened', messageOf(error)]);
        this.#leaveManual();
      });
    }
    if (this.#manual) {
      this.#manual.close();
      this.#manual = undefined;
      // The title is the notebook's again.
      this.#host.redraw();
    }
    const address = location.hash.slice(1, this.isEmbedded ? -EMBED.length : undefined);
    if (address === this.current?.home.address) return;
    const isCourseSite = !!document.querySelector('meta[name="kernelbook-course"]');
    if (address === COURSE || (!address && isCourseSite))
      return void this.open(loadCourse(), 'replace');
    void (address ? this.open(loadAddress(address), 'replace') : this.#openLast());
  }

  async #openLast(): Promise<void> {
    const last = loadAddress(recall<string>(LAST) ?? '').catch(() => loadAddress(WELCOME));
    await this.open(last, 'replace');
    if (FOLDER && this.current?.home.address === WELCOME && !this.isEmbedded)
      await this.#host.showFolder();
  }

  async #openManual(): Promise<void> {
    const { KbManual } = await import('../manual/kb-manual.ts');
    if (!this.showsManual) return;
    this.#host.opened();
    if (!this.#manual) {
      this.#manual = document.body.appendChild(new KbManual());
      this.#manual.addEventListener('kb-manual-close', () => this.#leaveManual());
    }
    this.#manual.address = location.hash.slice(1);
  }

  #leaveManual(): void {
    location.hash = this.course ? COURSE : (this.current?.home.address ?? '');
  }

  #mayLeave(): boolean {
    return !this.current?.saver.failure || confirm('Your changes are not saved. Leave them?');
  }

  #showAddress(): void {
    if (this.isEmbedded || this.showsManual) return;
    if (this.course) history.replaceState(null, '', `#${COURSE}`);
    if (!this.current) return;
    this.#shownAddress = this.current.home.address;
    history.replaceState(null, '', `#${this.#shownAddress}`);
    if (isWorthReopening(this.#shownAddress)) remember(LAST, this.#shownAddress);
  }
}
