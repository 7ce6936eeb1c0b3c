// The route that takes a note or a reply.
import { Hono } from 'hono';
import type { Config } from '../../config/config.js';
import { addNote, addReply, replyAgain } from '../../operations/messages/notes.js';
import type { Store } from '../../queue/store.js';
import type { InboxEnv } from '../context.js';
import { unknownAction } from '../forms.js';
import { messagePath, withParameter } from '../paths.js';
import { listOf } from '../query.js';

export function noteRoutes(config: Config, store: Store) {
  return new Hono<InboxEnv>().post('/messages/:id/notes', async (c) => {
    const { form, reader } = c.var;
    const { viewer } = reader;
    const action = form.get('action');
    const messageId = c.req.param('id');
    const draft = { messageId, text: form.get('text') ?? '', key: form.get('key') ?? '' };
    const back = messagePath(reader, messageId, listOf(form));
    if (action === 'note') await addNote(store, viewer, draft);
    else if (action === 'reply') await addReply(config, store, viewer, draft);
    else if (action === 'again') await replyAgain(config, store, viewer, messageId, form.get('note') ?? '');
    else throw unknownAction();
    return c.redirect(withParameter(back, 'done', action === 'note' ? 'note' : 'reply'), 303);
  });
}
