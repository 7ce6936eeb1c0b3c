export { type Api, type ApiOptions, createApi } from './api/api.js';
export type { Config } from './config/config.js';
export { type LoadOptions, loadConfig } from './config/load.js';
export type { Settings } from './config/settings.generated.js';
export type { OutgoingMessage } from './destinations/carrier.js';
export type { Deliver } from './destinations/custom/index.js';
export type { HandlerOutcome as Outcome } from './destinations/outcome.js';
export { escapeSlack } from './destinations/slack/layout.js';
export { createInbox, type Inbox, type InboxOptions } from './inbox/inbox.js';
export { createPostman, type Postman, type PostmanOptions } from './postman/postman.js';
export type { RunReport } from './postman/scheduling/run-once.js';
export { type NewMessage, openQueue, type Queue } from './queue/queue.js';
export { createRelay, type Relay, type RelayOptions } from './relay/http/relay.js';
export { createSlackApp, type SlackApp, type SlackAppOptions } from './slack-app/app.js';
export {
  type ActionContext,
  type CommandContext,
  defineCommand,
  type SlackCommand,
  type SlackReply,
  UsageError,
} from './slack-app/command.js';
export type { CommandText } from './slack-app/text/command-text.js';
export { isValidSlackRequest, type SlackRequest, verifySlackRequest } from './slack-app/verify.js';
export { HookpostError } from './support/errors.js';
