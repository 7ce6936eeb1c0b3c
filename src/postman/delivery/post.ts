import type { Destination } from '../../config/config.js';
import {
  changeDestination,
  type DestinationState,
  type Pace,
  paceKey,
  readDestination,
  troubleOf,
  urlKey,
  urlOf,
} from '../../queue/destination-state.js';
import type { SharedRecord } from '../../queue/store.js';
import { loadHttpClient } from '../../support/post.js';
import type { Alerts } from '../alerts/alerts.js';
import type { Context } from '../context.js';
import type { Carrier } from '../destinations/carrier.js';
import type { Outcome } from '../destinations/outcome.js';
import { Pacer } from './pace.js';
import { worsen } from './trouble.js';

/** What the shared state said about a destination at `readAt`. */
export interface Access {
  state: DestinationState;
  pace: SharedRecord<Pace>;
  readAt: number;
}

export interface Obstacle {
  kind: 'paused' | 'not connected' | 'held' | 'back-off' | 'retry-after' | 'slot';
  until: number;
}

export interface Sent {
  outcome: Outcome;
  /** Tells the other workers what the outcome means for the destination. Call it once the result is safe. */
  share(): Promise<void>;
}

/** The way to one destination: whether it is open, the post itself, and what the reply says about it. */
export class Channel {
  readonly destination: Destination;
  readonly carrier: Carrier;
  readonly pacer: Pacer;
  readonly #context: Context;
  readonly #alerts: Alerts;

  constructor(context: Context, destination: Destination, carrier: Carrier, alerts: Alerts) {
    this.destination = destination;
    this.carrier = carrier;
    this.pacer = new Pacer(context, destination);
    this.#context = context;
    this.#alerts = alerts;
  }

  async access(): Promise<Access> {
    const { destination, pacer } = this;
    const reading = readDestination(this.#context.store.shared, destination.name);
    const pacing = (destination.install ? reading : Promise.resolve({})).then((state) =>
      pacer.read(paceKey(destination, state)),
    );
    // Loading the HTTP client must not eat into a slot.
    const [state, pace] = await Promise.all([reading, pacing, loadHttpClient()]);
    return { state, pace, readAt: this.#context.clock.now() };
  }

  obstacle({ state, pace }: Access): Obstacle | undefined {
    if (state.paused) return { kind: 'paused', until: Infinity };
    if (this.destination.install && !state.install) return { kind: 'not connected', until: Infinity };
    const trouble = troubleOf(this.destination, state);
    const waits: Obstacle[] = [
      { kind: trouble?.held ? 'held' : 'back-off', until: trouble?.probeAt ?? 0 },
      { kind: 'retry-after', until: this.pacer.retryAt(pace) },
      { kind: 'slot', until: this.pacer.slotAt(pace) },
    ];
    return waits.find(({ until }) => until > this.#context.clock.now());
  }

  /** False when another worker took the slot first. */
  async takeSlot(access: Access): Promise<boolean> {
    const slot = await this.pacer.take(access.pace);
    if (slot) access.pace = slot;
    return slot !== undefined;
  }

  async send(access: Access, body: object, ids: string[], timeout: number): Promise<Sent> {
    const { clock, dispatcher, log, emit } = this.#context;
    const { destination } = this;
    const startedAt = clock.now();
    const outcome = await this.carrier.send(body, {
      destination,
      url: urlOf(destination, access.state),
      timeout,
      dispatcher,
    });
    const { result, status, reason, retryAfterMs } = outcome;
    const fields = { destination: destination.name, ids, status, reason, retryAfterMs };
    if (result === 'accepted') log.info(fields, 'Posted');
    else log[result === 'rate-limited' ? 'info' : 'warn'](fields, `Not posted: ${result}`);
    emit({ type: 'post', destination: destination.name, result, body, ids });

    const wait = result === 'rate-limited' || retryAfterMs !== undefined ? { ms: retryAfterMs } : undefined;
    const share = async () => {
      await Promise.all([this.pacer.posted(access.pace, startedAt, wait), this.#learn(access, ids, outcome)]);
    };
    return { outcome, share };
  }

  /** The alert comes first each time, because repeating it changes nothing and losing it would. */
  async #learn(access: Access, ids: string[], outcome: Outcome): Promise<void> {
    const { store, clock, config, log } = this.#context;
    const { name } = this.destination;
    const { trouble, failing } = access.state;
    if (outcome.result === 'accepted') {
      // An alert that arrives says nothing about the messages that failed here.
      const mended = failing && ids.length > 0;
      if (!trouble && !mended) return;
      if (trouble?.held) log.info({ destination: name }, 'The destination accepts posts again');
      if (trouble?.held || mended) await this.#alerts.recovered(name);
      const changes = {
        trouble: undefined,
        ...(mended && { failing: undefined }),
        ...(trouble?.held && { reopenedAt: clock.now() }),
      };
      await changeDestination(store.shared, name, () => changes);
      Object.assign(access.state, changes);
    } else if (outcome.result === 'held' || outcome.result === 'unavailable') {
      if (outcome.result === 'held') await this.#alerts.held(name, outcome.reason ?? 'held');
      const post = { url: urlKey(this.destination, access.state), ids, outcome, now: clock.now() };
      await changeDestination(store.shared, name, (state) => {
        const worse = worsen(state.trouble, post, config.postman.retry);
        return worse && { trouble: worse };
      });
    }
  }
}
