// What is one provider's own: its limits, how it spells a mail, and what its replies mean.
import type { Mailbox } from '../../../messages/mailbox.js';

export interface Api {
  /** Of a mail's files together. Encoding adds 37%, and the provider's limit is on the result. */
  mostFileBytes: number;
  /** The extensions of files that it may take, and then never deliver. */
  droppedFiles?: string[];
  /** Matches the first character of whatever it would expand in a mail's text. */
  placeholder?: RegExp;
  request(mail: ApiMail, account: Account): Request | Promise<Request>;
  /** Undefined leaves the reply to its status. */
  read(answer: Answer): Verdict | undefined;
  /** The addresses that a reply says get no mail. */
  leftOut?(message: string): string[];
}

export interface Account {
  key: string;
  domain: string;
}

export interface ApiMail {
  from: Mailbox;
  to: Mailbox[];
  cc?: Mailbox[];
  replyTo?: Mailbox;
  subject: string;
  text: string;
  html?: string;
  headers?: Record<string, string>;
  files?: { name: string; type: string; bytes: Buffer }[];
  messageId: string;
  /** A UUID. It is the same only for a repeat of this very mail. */
  idempotencyKey: string;
}

interface Request {
  path: string;
  headers: Record<string, string>;
  body: string | Buffer;
}

interface Answer {
  status: number;
  fields: Record<string, unknown>;
  /** Its message, without the addresses in it. After its start, that of a bad request may quote a visitor. */
  words: string;
}

/** That the provider has the mail, or what it finds fault with. */
export type Verdict = 'taken' | 'key' | 'sender' | 'quota' | 'account' | 'recipients' | 'mail';

/** As in a mail's header. */
export function spelled({ name, address }: Mailbox): string {
  return name ? `"${name.replace(/["\\]/g, '')}" <${address}>` : address;
}
