import { COMMAND_LINE } from '../../src/access/viewer.ts';
import { explainEach } from '../../src/operations/messages/effects.ts';
import { markMessages } from '../../src/operations/messages/mark.ts';
import { createClient } from '../../src/relay/browser/index.ts';
import { setUpRelay } from './relay.js';
import { emulators } from './world.js';

/** A relay's world with `spam` settings. `more` is further settings, or a function of the stand-in that gives them. */
export async function setUpSpam(kind, spam, more = {}, env = {}) {
  const world = await setUpRelay(
    kind,
    (slack) => ({ spam, ...(typeof more === 'function' ? more(slack) : more) }),
    env,
  );
  return Object.assign(world, {
    /** A visitor's message through the relay. Gives its id. */
    write: async (message, fields, type = 'contact') =>
      (await world.post(type, { message, ...fields })).json.id,
    writeAll: (texts) => Promise.all(texts.map((text) => world.write(text))),
    /** The same with no back end, under the rules that were last loaded. */
    async writeDirectly(message, fields, type = 'contact') {
      const client = createClient({ projectId: world.env.FIREBASE_PROJECT_ID, apiKey: 'k', emulators });
      return (await client.send(type, { message, ...fields })).id;
    },
    /** Gives the lines that `hookpost mark` prints. */
    mark: async (as, ...ids) =>
      explainEach(await markMessages(world.config, world.store, COMMAND_LINE, as, ids)).split('\n'),
    /** What becomes of each text in one run: `delivered`, or the check that holds it. */
    async fates(...texts) {
      const ids = await world.writeAll(texts);
      await world.runOnce();
      const messages = await Promise.all(ids.map(world.get));
      return messages.map(({ hookpost }) => hookpost.mark?.by ?? hookpost.state);
    },
    /** Delivers the good texts and the spam, and marks the spam. Gives its ids. */
    async teach(good, spam) {
      await world.writeAll(good);
      const ids = await world.writeAll(spam);
      await world.runOnce();
      await world.mark('spam', ...ids);
      return ids;
    },
  });
}
