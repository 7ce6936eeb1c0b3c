// Every route that needs a key. The server and `openapi.json` both follow from this table.
import type * as z from 'zod';
import type { FileLinks } from '../access/file-links.js';
import type { Viewer } from '../access/viewer.js';
import type { Config } from '../config/config.js';
import { findEditable, findMessage, mostReadForPage, searchMessages } from '../operations/messages/find.js';
import { markMessages } from '../operations/messages/mark.js';
import { deleteFound } from '../operations/messages/purge.js';
import { viewOf } from '../operations/messages/view.js';
import type { Stored } from '../queue/message.js';
import type { Store } from '../queue/store.js';
import { message, page } from './replies.js';
import { change, cursorOf, listQuery, searchOf } from './requests.js';

export interface Call {
  config: Config;
  store: Store;
  links: FileLinks;
  viewer: Viewer;
  /** The path's `:id`. */
  id: string;
}

export interface Route<Input extends z.ZodObject = z.ZodObject> {
  name: string;
  summary: string;
  method: 'get' | 'patch' | 'delete';
  path: string;
  /** The query of a GET, and otherwise the body. */
  input?: Input;
  /** Without one, success is a 204. */
  reply?: z.ZodType;
  answer(call: Call, input: z.output<Input>): Promise<object | undefined>;
}

const route = <Input extends z.ZodObject>(definition: Route<Input>): Route => definition;

export const ROUTES = [
  route({
    name: 'listMessages',
    summary: 'A page of messages, the newest first',
    method: 'get',
    path: '/api/messages',
    input: listQuery,
    reply: page,
    async answer(call, query) {
      const { config, store, viewer } = call;
      const search = { ...searchOf(query), types: config.types };
      const size = { limit: query.limit, mostRead: mostReadForPage(config) };
      const { messages, next } = await searchMessages(store, viewer, search, size);
      return { messages: await viewsOf(call, messages), next: next && cursorOf(next) };
    },
  }),
  route({
    name: 'getMessage',
    summary: 'One message',
    method: 'get',
    path: '/api/messages/:id',
    reply: message,
    answer: show,
  }),
  route({
    name: 'markMessage',
    summary: 'Mark a message. Spam stays spam until it is marked not-spam',
    method: 'patch',
    path: '/api/messages/:id',
    input: change,
    reply: message,
    async answer(call, { mark }) {
      await markMessages(call.config, call.store, call.viewer, mark, [call.id]);
      return show(call);
    },
  }),
  route({
    name: 'deleteMessage',
    summary: 'Delete a message for good, whatever its state',
    method: 'delete',
    path: '/api/messages/:id',
    async answer({ config, store, viewer, id }) {
      await deleteFound(config, store, [await findEditable(store, viewer, id)], () => true, 'brief');
      return undefined;
    },
  }),
];

async function show(call: Call) {
  const [view] = await viewsOf(call, [await findMessage(call.store, call.viewer, call.id)]);
  return view;
}

async function viewsOf({ links }: Call, messages: Stored[]) {
  const linkTo = await links.forFilesOf(messages);
  return messages.map((each) => viewOf(each, linkTo));
}
