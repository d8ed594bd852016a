import type { DeclIdent } from 'wesl/core';
import { freePrefix } from '../rewrite/bindings.ts';
import { diagnose, type Range } from '../syntax/mapped-text.ts';
import type { ReflectedModule } from '../reflect/reflect.ts';
import { asWritten, type Syntax } from '../syntax/syntax.ts';
import type { Section } from './log-layout.ts';
import type { Site, SiteDetails, Variable } from './sites.ts';

/** What a rewrite adds, besides `printf` and `assert`. */
export interface Instruments {
  /** Checks bounds and stored floats, and records `accesses` to shared memory or the `steps` of the code. */
  history?: 'accesses' | 'steps';
  loops?: {
    limit: number;
    /**
     * `invocation`: loops draw on one budget, which bounds nesting through calls too, and end soon
     * after any invocation runs out. That makes what they compute non-uniform, so it may not compile.
     * `call`: each loop has a budget for each call of its function, which never changes uniformity.
     */
    budget: 'invocation' | 'call';
  };
  /** False where there can be no log. Then loops are cut short in silence, and nothing is printed. */
  logged: boolean;
}

/** What the parts of one rewrite share: its sites, its variables, and the names that it adds. */
export class Recorder {
  readonly syntax: Syntax;
  /** Starts every added name. */
  readonly $: string;
  readonly sites: Site[] = [];
  readonly variables: Variable[] = [];
  /** For each pointer into shared memory, the name that holds its address. */
  readonly addresses = new Map<DeclIdent, string>();
  /** Declarations for the top of the function that is being written. */
  locals: string[] = [];
  #names = 0;

  constructor(
    readonly reflected: ReflectedModule,
    readonly instruments: Instruments,
  ) {
    this.syntax = reflected.syntax;
    this.$ = freePrefix(reflected.code.text);
  }

  name(role: string): string {
    return `${this.$}${role}${this.#names++}`;
  }

  /**
   * Declares a temporary in the present function. WGSL has no recursion, so one for each site is
   * enough.
   */
  slot(type: string): string {
    const name = this.name('slot');
    this.locals.push(`var ${name}: ${type};`);
    return name;
  }

  /** Returns the new site's number, as WGSL. */
  site(range: Range, words: number, details: SiteDetails): string {
    const { module, line, column, length } = diagnose(this.reflected.code, range, '');
    const place = { ...(module !== undefined && { module }), line, column, length };
    const written = JSON.parse(asWritten(JSON.stringify(details))) as SiteDetails;
    return `${this.sites.push({ ...written, place, words }) - 1}u`;
  }

  /** A statement that appends the `u32` expressions `words` as a record of a new site. */
  append(section: Section, range: Range, details: SiteDetails, words: string[]): string {
    const { $ } = this;
    if (!this.instruments.logged) return '';
    const stores = words.map((word, index) => `${$}log.words[${$}at + ${index}u] = ${word};`);
    const site = this.site(range, words.length, details);
    return `{ let ${$}at = ${$}open_${section}(${site}, ${words.length}u); if ${$}at != 0u { ${stores.join(' ')} } }`;
  }

  numberOf(variable: Variable): number {
    const name = asWritten(variable.name);
    const known = this.variables.findIndex((other) => other.name === name);
    return known >= 0 ? known : this.variables.push({ ...variable, name }) - 1;
  }
}
