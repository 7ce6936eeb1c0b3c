// The route that takes a note or a reply.
import { Hono } from 'hono';
import type { Config } from '../../config/config.js';
import { addNote, addReply, replyAgain } from '../../operations/messages/notes.js';
import type { Store } from '../../queue/store.js';
import { mistake } from '../../support/errors.js';
import type { InboxEnv } from '../context.js';
import { messagePath, withParameter } from '../paths.js';
import { selectionOf } from '../query.js';

export function noteRoutes(config: Config, store: Store) {
  return new Hono<InboxEnv>().post('/messages/:id/notes', async (c) => {
    const { form, reader } = c.var;
    const { viewer } = reader;
    const action = form.get('action');
    const messageId = c.req.param('id');
    const draft = { messageId, text: form.get('text') ?? '', key: form.get('key') ?? '' };
    const back = messagePath(reader, messageId, selectionOf(form).query);
    if (action === 'note') await addNote(store, viewer, draft);
    else if (action === 'reply') await addReply(config, store, viewer, draft);
    else if (action === 'again') await replyAgain(config, store, viewer, messageId, form.get('note') ?? '');
    else throw mistake('The form named no action that the inbox has.');
    return c.redirect(withParameter(back, 'done', action === 'note' ? 'note' : 'reply'), 303);
  });
}
