export type { FieldError } from '../../messages/fields.js';
export { type Client, createClient, type SendOptions } from './client.js';
export { SendError, type SendErrorCode } from './error.js';
export type { ClientOptions } from './options.js';
