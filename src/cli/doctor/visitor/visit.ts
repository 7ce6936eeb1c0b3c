// `doctor --as-visitor`: one marked message, sent as a visitor sends it, followed, and removed.
import { type Config, needsRelay } from '../../../config/config.js';
import type { Store } from '../../../queue/store.js';
import { messageOf } from '../../../support/errors.js';
import { stopSignal } from '../../signals.js';
import { type Check, fail, pass, warn } from '../check.js';
import { walkFirestore } from './firestore.js';
import { follow } from './follow.js';
import { walkRelay } from './relay.js';
import { testMessage } from './samples.js';
import type { VisitorOptions, Walk } from './walk.js';

export async function visit(
  config: Config,
  store: Store | undefined,
  options: VisitorOptions,
): Promise<Check[]> {
  const message = testMessage(config, options.type);
  const canBeSent = message && (config.env.firebaseProjectId || message.type.senders === 'anyone');
  if (!canBeSent)
    return [
      fail('visitor', 'No visitor may send this.', 'Give a type `senders: anyone`, or use --send-test.'),
    ];

  // Ctrl-C ends the wait, and not the clearing up.
  const stop = new AbortController();
  void stopSignal().then(() => stop.abort());
  const walk: Walk = { config, store, options, message, checks: [], made: [], stopping: stop.signal };
  try {
    const id = await send(walk);
    if (id && store) walk.checks.push(...(await follow(walk, store, id)));
    const hasSaidWhy = walk.checks.some(({ result }) => result === 'FAIL');
    if (!id && !hasSaidWhy)
      walk.checks.push(fail('visitor', 'No message was sent.', 'See the warnings above.'));
  } catch (error) {
    walk.checks.push(fail('visitor', messageOf(error), 'Correct that, and run it again.'));
  }
  return [...walk.checks, ...(await clearUp(walk))];
}

/** A Firestore project with `relay.url` has both ways in. The message then takes the relay's. */
async function send(walk: Walk): Promise<string | undefined> {
  const { env, relay } = walk.config;
  if (!env.firebaseProjectId) return walkRelay(walk);
  const { type } = walk.message;
  const goesByRelay = needsRelay(type) || (relay.url && type.senders === 'anyone');
  if (!goesByRelay) return walkFirestore(walk, true);
  await walkFirestore(walk, false);
  return walkRelay(walk);
}

async function clearUp({ made }: Walk): Promise<Check[]> {
  const left: string[] = [];
  for (const { name, remove } of made.toReversed()) if (!(await remove().catch(() => false))) left.push(name);
  if (left.length)
    return [warn('clean-up', `Could not remove ${left.join(' and ')}.`, 'Delete that by hand.')];
  return made.length ? [pass('clean-up', 'nothing of the test is left, but what was posted')] : [];
}
