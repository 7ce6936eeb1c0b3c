// `kind: handler` and `kind: custom:NAME`: functions that a program of the owner's gives.
import * as z from 'zod';
import { withDeadline } from '../../support/async/clock.js';
import { messageOf, safeReason } from '../../support/errors.js';
import { httpUrl } from '../../support/settings.js';
import { excerpt } from '../../support/text/text.js';
import type { Carrier, OutgoingMessage } from '../carrier.js';
import { type Destination, type Kind, undeliverable } from '../kind.js';
import type { HandlerOutcome } from '../outcome.js';

export interface DeliveryContext {
  destination: { name: string; url?: string; secret?: string };
  /** Aborts when `postman.timeout` is over. */
  signal: AbortSignal;
}

// biome-ignore lint/suspicious/noConfusingVoidType: a function without a return statement must fit
type Result = HandlerOutcome | void;

/** Delivers one message. Returning nothing means accepted, and throwing means a passing fault. */
export type Deliver = (message: OutgoingMessage, context: DeliveryContext) => Result | Promise<Result>;

const RESULTS: unknown[] = ['accepted', 'rate-limited', 'unavailable', 'held', 'refused'];

export interface Extensions {
  /** Kinds of your own, by name. A destination uses one with `kind: custom:NAME`. */
  kinds?: Record<string, Deliver>;
  /** By destination, the functions that stand behind `kind: handler`. */
  handlers?: Record<string, Deliver>;
}

export const custom: Kind = {
  settings: () => ({
    url: httpUrl.optional().describe('Handed to your function.'),
    secret: z.string().optional().describe('Handed to your function.'),
  }),
  title: 'Handler',
  needs: ['url', 'secret'],
  rate: 1,
  isForPrograms: true,
  checkSettings() {},
  carrier: (destination, extensions) => carrierOf(destination, functionFor(destination, extensions)),
};

function functionFor(destination: Destination, extensions: Extensions): Deliver {
  const { name, kind } = destination;
  const option = kind === 'handler' ? 'handlers' : 'kinds';
  const key = kind === 'handler' ? name : kind.replace('custom:', '');
  const given = extensions[option] ?? {};
  const deliver = Object.hasOwn(given, key) ? given[key] : undefined;
  if (deliver) return deliver;
  throw undeliverable(
    destination,
    `has kind ${kind}, so a program must run the postman, with createPostman({ ${option}: { ${key} } }).`,
  );
}

function carrierOf({ name, secret }: Destination, deliver: Deliver): Carrier {
  return {
    async send(message, { url, timeout }) {
      const late = new AbortController();
      const context = { destination: { name, url, secret }, signal: late.signal };
      const giveUp = () => {
        late.abort();
        return new Error('timeout');
      };
      try {
        const work = Promise.resolve(deliver(structuredClone(message as OutgoingMessage), context));
        const outcome = await withDeadline(work, timeout, giveUp);
        if (!outcome || !RESULTS.includes(outcome.result)) return { result: 'accepted' };
        const { result, reason, status, retryAfterMs, detail } = outcome;
        return { result, reason, status, retryAfterMs, detail };
      } catch (error) {
        if (late.signal.aborted) return { result: 'unavailable', reason: 'timeout' };
        const detail = excerpt(messageOf(error).replace(/https?:\/\/\S+/g, '[URL]'), 200);
        return { result: 'unavailable', reason: `the handler threw (${safeReason(error)})`, detail };
      }
    },
  };
}
