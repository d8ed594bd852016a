import type { Tuned } from '../../sandbox/protocol/messages.ts';
import type { SessionOptions } from '../../sandbox/client/session.ts';
import { recall, remember } from './local.ts';

/** A notebook's code chooses what is stored here, and must not be able to fill the storage. */
const LONGEST = 10_000;

/** Keeps the winners of `tune` for each adapter, across notebooks. */
export function rememberedTuning(): Pick<SessionOptions, 'tuned'> {
  const load = (): Tuned => recall<Tuned>('tuned') ?? {};
  const save = (adapter: string, variants: Record<string, string>): void => {
    const all = { ...load(), [adapter]: variants };
    if (JSON.stringify(all).length <= LONGEST) remember('tuned', all);
  };
  return { tuned: { load, save } };
}
