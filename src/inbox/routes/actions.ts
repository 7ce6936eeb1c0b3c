// The routes that change something. Each answers with a redirect, so that a reload or Back repeats nothing.
import { type Context, Hono } from 'hono';
import type { Config } from '../../config/config.js';
import { pauseDestination, resumeDestination, type Switched } from '../../operations/destinations/pause.js';
import type { Done } from '../../operations/messages/effects.js';
import { editableAmong } from '../../operations/messages/find.js';
import { MARKINGS, markMessages } from '../../operations/messages/mark.js';
import { deleteMessages } from '../../operations/messages/purge.js';
import { retryMessages } from '../../operations/messages/retry.js';
import type { Stored } from '../../queue/message.js';
import type { Store } from '../../queue/store.js';
import type { InboxEnv } from '../context.js';
import { unknownAction } from '../forms.js';
import { Lists } from '../lists.js';
import { outcomeParameter, switchParameter } from '../outcome.js';
import { deletionPage } from '../pages/deletion.js';
import { listPath, messagePath, withParameter } from '../paths.js';
import type { ListQuery } from '../query.js';
import { type Selection, selectionFields, selectionOf } from '../selection.js';

/** Every proxy takes an address of this length. */
const LONGEST_ADDRESS = 4000;

export function actionRoutes(config: Config, store: Store) {
  function act(c: Context<InboxEnv>, action: string | null, ids: string[]): Promise<Done[]> {
    const { viewer } = c.var.reader;
    const marking = MARKINGS.find((each) => each === action);
    if (marking) return markMessages(config, store, viewer, marking, ids);
    if (action === 'retry') return retryMessages(config, store, viewer, ids, { keepSpam: true });
    if (action === 'delete-for-good') return deleteMessages(config, store, viewer, ids);
    throw unknownAction();
  }

  /** With nothing left to delete, as after Back, it leads to the list. */
  async function askToDelete(c: Context<InboxEnv>, selection: Selection): Promise<Response> {
    const { reader } = c.var;
    const messages = await editableAmong(store, reader.viewer, selection.ids);
    if (messages.length) return c.html(deletionPage(config, reader, messages, selection));
    return goOn(c, listPath(reader, selection.query), goneAmong(selection.ids, []));
  }

  /** Where an action leads. `opened` is the message on whose own page it was taken. */
  async function pathAfter(c: Context<InboxEnv>, action: string | null, query: ListQuery, opened?: Stored) {
    const { reader } = c.var;
    if (!opened) return listPath(reader, query);
    if (!leadsOn(action, query)) return messagePath(reader, opened.id, query);
    const { next } = await new Lists(config, store, reader).neighboursOf(opened, query);
    return next ? messagePath(reader, next.id, next.query) : listPath(reader, query);
  }

  const toOverview = (c: Context<InboxEnv>, done: Switched) =>
    c.redirect(withParameter(`${c.var.reader.base}/overview`, 'done', switchParameter(done)), 303);

  return new Hono<InboxEnv>()
    .get('/delete', (c) => askToDelete(c, selectionOf(new URL(c.req.url).searchParams)))
    .post('/messages', async (c) => {
      const { form, reader } = c.var;
      const action = form.get('action');
      const selection = selectionOf(form);
      const { ids, query, isOpened } = selection;
      if (action === 'delete') {
        const address = `${reader.base}/delete?${selectionFields(form)}`;
        return address.length > LONGEST_ADDRESS ? askToDelete(c, selection) : c.redirect(address, 303);
      }

      // An operation does nothing if one id is unknown, and a page may be older than a deletion.
      const messages = await editableAmong(store, reader.viewer, ids);
      // Before the action, since a deleted message has no place in the list.
      const path = await pathAfter(c, action, query, isOpened ? messages[0] : undefined);
      const done = await act(
        c,
        action,
        messages.map(({ id }) => id),
      );
      return goOn(c, path, [...done, ...goneAmong(ids, done)]);
    })
    .post('/destinations/:name/pause', async (c) =>
      toOverview(c, await pauseDestination(config, store, c.var.reader.viewer, c.req.param('name'))),
    )
    .post('/destinations/:name/resume', async (c) => {
      const done = await resumeDestination(config, store, c.var.reader.viewer, c.req.param('name'));
      return toOverview(c, c.var.form.get('as') === 'try' ? { ...done, effect: 'tried' } : done);
    });
}

/** Whether the reader is done with a message after this. Outside Failed, they want to see how a retry goes. */
function leadsOn(action: string | null, { view }: ListQuery): boolean {
  return action === 'retry' ? view === 'failed' : action !== 'not-handled';
}

function goneAmong(ids: string[], done: Done[]): Done[] {
  return ids.filter((id) => !done.some((each) => each.id === id)).map((id) => ({ id, effect: 'gone' }));
}

function goOn(c: Context, path: string, done: Done[]): Response {
  return c.redirect(withParameter(path, 'done', outcomeParameter(done)), 303);
}
