export type { FieldError } from '../../messages/fields.js';
export { type Client, createClient } from './client.js';
export { SendError, type SendErrorCode } from './error.js';
export type { ClientOptions, SendOptions } from './options.js';
