// The routes that change something. Each answers with a redirect, so that a reload repeats nothing.
import { type Context, Hono } from 'hono';
import type { Config } from '../config/config.js';
import { pauseDestination, resumeDestination } from '../operations/destinations/pause.js';
import type { Done } from '../operations/messages/effects.js';
import { findOwnMessages } from '../operations/messages/find.js';
import { MARKINGS, markMessages } from '../operations/messages/mark.js';
import { deleteMessages } from '../operations/messages/purge.js';
import { retryMessages } from '../operations/messages/retry.js';
import type { Store } from '../queue/store.js';
import { mistake } from '../support/errors.js';
import type { InboxEnv } from './context.js';
import { outcomeParameter } from './outcome.js';
import { deletionPage } from './pages/deletion.js';
import { listPath, messagePath, withParameter } from './paths.js';
import { parseQuery } from './query.js';

const MOST_SELECTED = 200;

export function actionRoutes(config: Config, store: Store) {
  function act(c: Context<InboxEnv>, action: string | null, ids: string[]): Promise<Done[]> {
    const { by, name } = c.var.reader.pass;
    const click = { by, name, at: Date.now() };
    const marking = MARKINGS.find((each) => each === action);
    if (marking) return markMessages(config, store, marking, ids, click);
    if (action === 'retry') return retryMessages(config, store, ids, { click, keepSpam: true });
    if (action === 'delete-for-good') return deleteMessages(store, ids);
    throw mistake('The form named no action that the inbox has.');
  }

  return new Hono<InboxEnv>()
    .post('/messages', async (c) => {
      const { form, reader } = c.var;
      const action = form.get('action');
      const ids = [...new Set(form.getAll('id'))];
      if (ids.length > MOST_SELECTED) throw mistake(`Select at most ${MOST_SELECTED} messages at a time.`);
      const query = parseQuery(new URLSearchParams(form.get('list') ?? ''));
      const [id] = ids;
      const staysOnMessage = id && form.has('opened') && action !== 'delete-for-good';
      const back = staysOnMessage ? messagePath(reader, id, query) : listPath(reader, query);

      if (action === 'delete' && id)
        return c.html(deletionPage(config, reader, await findOwnMessages(store, ids), query, back));
      const done = id ? await act(c, action, ids) : [];
      return c.redirect(withParameter(back, 'done', outcomeParameter(done)), 303);
    })
    .post('/destinations/:name/pause', async (c) => {
      await pauseDestination(config, store, c.req.param('name'), c.var.reader.pass.by);
      return c.redirect(`${c.var.reader.base}/overview`, 303);
    })
    .post('/destinations/:name/resume', async (c) => {
      await resumeDestination(config, store, c.req.param('name'));
      return c.redirect(`${c.var.reader.base}/overview`, 303);
    });
}
