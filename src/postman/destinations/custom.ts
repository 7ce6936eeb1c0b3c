import { withDeadline } from '../../support/clock.js';
import { messageOf, safeReason } from '../../support/errors.js';
import { excerpt } from '../../support/text.js';
import type { Carrier, OutgoingMessage } from './carrier.js';
import type { Outcome } from './outcome.js';

export interface DeliveryContext {
  destination: { name: string; url?: string; secret?: string };
  /** Aborts when `postman.timeout` is over. */
  signal: AbortSignal;
}

// biome-ignore lint/suspicious/noConfusingVoidType: a function without a return statement must fit
type Result = Outcome | void;

/** Delivers one message. Returning nothing means accepted, and throwing means a passing fault. */
export type Deliver = (message: OutgoingMessage, context: DeliveryContext) => Result | Promise<Result>;

const RESULTS: unknown[] = ['accepted', 'rate-limited', 'unavailable', 'held', 'refused'];

export function customCarrier(deliver: Deliver): Carrier {
  return {
    async send(message, { destination: { name, secret }, url, timeout }) {
      const late = new AbortController();
      const context = { destination: { name, url, secret }, signal: late.signal };
      const giveUp = () => {
        late.abort();
        return new Error('timeout');
      };
      try {
        const work = Promise.resolve(deliver(structuredClone(message as OutgoingMessage), context));
        const outcome = await withDeadline(work, timeout, giveUp);
        return outcome && RESULTS.includes(outcome.result) ? outcome : { result: 'accepted' };
      } catch (error) {
        if (late.signal.aborted) return { result: 'unavailable', reason: 'timeout' };
        const detail = excerpt(messageOf(error).replace(/https?:\/\/\S+/g, '[URL]'), 200);
        return { result: 'unavailable', reason: `the handler threw (${safeReason(error)})`, detail };
      }
    },
  };
}
