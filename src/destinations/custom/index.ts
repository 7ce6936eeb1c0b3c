// `kind: handler` and `kind: custom:NAME`: functions that a program of the owner's gives.
import * as z from 'zod';
import { systemClock, withDeadline } from '../../support/async/clock.js';
import { httpUrl } from '../../support/settings.js';
import { JsonText } from '../../support/text/exact-json.js';
import type { Carrier, OutgoingMessage } from '../carrier.js';
import { type Destination, type Kind, undeliverable } from '../kind.js';
import type { HandlerOutcome } from '../outcome.js';
import { outcomeOfError, outcomeOfReturned } from './returned.js';

export interface DeliveryContext {
  destination: { name: string; url?: string; secret?: string };
  /** Aborts when `postman.timeout` is over. */
  signal: AbortSignal;
}

// biome-ignore lint/suspicious/noConfusingVoidType: a function without a return statement must fit
type Result = HandlerOutcome | Response | void;

/** Delivers one message. Returning nothing means accepted, and throwing means a passing fault. */
export type Deliver = (message: OutgoingMessage, context: DeliveryContext) => Result | Promise<Result>;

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
    async send(message, { url, timeout, clock = systemClock }) {
      const late = new AbortController();
      const context = { destination: { name, url, secret }, signal: late.signal };
      const giveUp = () => {
        late.abort();
        return new Error('timeout');
      };
      try {
        const work = Promise.resolve(deliver(copyOf(message as OutgoingMessage), context));
        return outcomeOfReturned(await withDeadline(work, timeout, giveUp), clock.now());
      } catch (error) {
        if (late.signal.aborted) return { result: 'unavailable', reason: 'timeout' };
        return outcomeOfError('threw', error);
      }
    },
  };
}

/** The function may change it. */
function copyOf({ event, ...message }: OutgoingMessage): OutgoingMessage {
  return { ...structuredClone(message), ...(event instanceof JsonText && { event: event.value }) };
}
