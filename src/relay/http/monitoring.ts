import { Counter, Gauge, Histogram, Registry } from 'prom-client';
import { type Config, isBilled } from '../../config/config.js';
import { countSpam } from '../../operations/messages/spam.js';
import { FEW_READ, lacksPostman, unattendedWaits } from '../../operations/status/longest-waits.js';
import type { Monitored } from '../../operations/status/monitor.js';
import { readUnverified } from '../../operations/status/unverified.js';
import type { Store } from '../../queue/store.js';
import { HEARTBEAT } from '../../records/kinds/heartbeat.js';
import { keyOfCause, MOST_NAMED, withoutNames } from '../../records/kinds/refusals.js';
import { recordsOf } from '../../records/records.js';
import { withDeadline } from '../../support/async/clock.js';
import { json } from '../../support/server/replies.js';
import { SECOND } from '../../support/units/duration.js';
import { errorJson } from './error-json.js';
import { hasApiKey, unauthorized } from './guards/senders.js';
import type { RefusalCounter } from './refusal-counter.js';

const UNREACHABLE = 'The queue cannot be reached.';

/** Gives `read`'s result, or undefined if it failed. A result is reused for `keepMs`, a failure briefly. */
function cached<Value>(
  keepMs: number,
  read: () => Promise<Value>,
): () => Promise<{ value: Value } | undefined> {
  let result: Promise<{ value: Value } | undefined>;
  let staleAt = 0;
  return () => {
    if (performance.now() < staleAt) return result;
    staleAt = Infinity;
    result = withDeadline(read(), 3 * SECOND)
      .then((value) => ({ value }))
      .catch(() => undefined)
      .then((found) => {
        staleAt = performance.now() + (found ? keepMs : Math.min(keepMs, 2 * SECOND));
        return found;
      });
    return result;
  };
}

/** Firestore bills each read, so its answers are kept for a while. */
const keepFor = (config: Config, seconds: number) => (isBilled(config) ? seconds * SECOND : 0);

export function healthRoute(
  config: Config,
  store: Store,
  postman: Monitored | undefined,
): () => Promise<Response> {
  const reach = cached(keepFor(config, 15), () => recordsOf(store).read(HEARTBEAT));
  const write = cached(keepFor(config, 1), () => store.checkWritable());
  const neglected = cached(
    keepFor(config, Math.min(300, config.postman.alertAfter / SECOND / 3)),
    async () => {
      const waits = await unattendedWaits(
        config,
        store,
        await recordsOf(store).read(HEARTBEAT),
        Date.now(),
        FEW_READ,
      );
      return waits.some(({ cause }) => cause === 'no-postman');
    },
  );

  async function problem(): Promise<string | undefined> {
    const [heartbeat, writable] = await Promise.all([reach(), write()]);
    if (!heartbeat) return UNREACHABLE;
    if (!writable) return 'The queue cannot store messages.';
    const own = postman?.problem();
    if (own || !lacksPostman(config, heartbeat.value, Date.now())) return own;
    return (await neglected())?.value ? 'Messages are due, and no postman is running.' : undefined;
  }

  return async () => {
    const error = await problem();
    return json(error ? 503 : 200, { ok: !error, error }, { 'cache-control': 'no-store' });
  };
}

export function metricsRoute(
  config: Config,
  store: Store,
  postman: Monitored | undefined,
  refusals: RefusalCounter,
): (request: Request) => Promise<Response> {
  const registry = new Registry();
  const measureQueue = queueGauges(registry, config, store);
  countPosts(registry, config, postman);
  countRefusals(registry, refusals);

  return async (request) => {
    if (!hasApiKey(request, config.env))
      return errorJson(unauthorized('/metrics needs HOOKPOST_API_KEY as a bearer token.'));
    await measureQueue();
    return new Response(await registry.metrics(), { headers: { 'content-type': registry.contentType } });
  };
}

function metricsIn(registry: Registry) {
  return <Label extends string>(name: string, help: string, ...labelNames: Label[]) => ({
    name: `hookpost_${name}`,
    help,
    labelNames,
    registers: [registry],
  });
}

/** Gives the function that brings them up to date. */
function queueGauges(registry: Registry, config: Config, store: Store): () => Promise<void> {
  const metric = metricsIn(registry);
  const up = new Gauge(metric('queue_up', 'Whether the queue answered'));
  const depth = new Gauge(metric('queue_depth', 'Stored messages that are not delivered', 'state'));
  const spam = new Gauge(metric('spam_messages', 'Stored messages that are spam', 'reason'));
  const unverified = new Gauge(
    metric('unverified_messages', 'Recent messages whose captcha could not be checked'),
  );
  const oldest = new Gauge(metric('oldest_pending_age_seconds', 'Age of the oldest pending message'));
  const look = cached(keepFor(config, 60), async () => {
    const [counts, since, unchecked] = await Promise.all([
      store.count({ skipDelivered: true }),
      store.oldestPending(),
      config.relay.captcha && readUnverified(store, Date.now()),
    ]);
    return { counts, since, unchecked, reasons: await countSpam(store, counts.spam) };
  });

  return async () => {
    const found = (await look())?.value;
    up.set(found ? 1 : 0);
    if (!found) return;
    const { counts, since, unchecked, reasons } = found;
    for (const [reason, count] of Object.entries(reasons)) spam.set({ reason }, count);
    unverified.set(unchecked?.count ?? 0);
    for (const state of ['pending', 'failed', 'spam'] as const) depth.set({ state }, counts[state]);
    oldest.set(since === undefined ? 0 : Math.max(Date.now() - since, 0) / SECOND);
  };
}

function countPosts(registry: Registry, config: Config, postman: Monitored | undefined): void {
  const metric = metricsIn(registry);
  const posts = new Counter(metric('posts_total', 'Posts by this process', 'destination', 'outcome'));
  const delay = new Histogram({
    ...metric('delivery_seconds', 'Time from writing a message to its acceptance', 'destination'),
    buckets: [0.05, 0.25, 1, 5, 15, 60, 300, 3600, 86_400],
  });
  if (!postman) return;
  for (const destination of config.destinations.keys()) {
    posts.inc({ destination, outcome: 'accepted' }, 0);
    delay.zero({ destination });
  }
  postman.observe((event) => {
    if (event.type === 'post') posts.inc({ destination: event.destination, outcome: event.result });
    if (event.type === 'delivered') delay.observe({ destination: event.destination }, event.afterMs / SECOND);
  });
}

function countRefusals(registry: Registry, refusals: RefusalCounter): void {
  const metric = metricsIn(registry);
  const refused = new Counter(
    metric('refusals_total', 'Refusals by this process', 'type', 'code', 'origin', 'field', 'kind'),
  );
  const series = new Set<string>();
  refusals.observe((cause) => {
    if (series.size < MOST_NAMED) series.add(keyOfCause(cause));
    const labels = series.has(keyOfCause(cause)) ? cause : withoutNames(cause);
    refused.inc({ ...labels });
  });
}
