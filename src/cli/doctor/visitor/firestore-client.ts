// Firestore's REST API as one visitor, under the deployed rules.
import type { Config } from '../../../config/config.js';
import { blamesDatabase } from '../../../queue/firestore/errors.js';
import { write } from '../../../relay/browser/firestore/to-firestore.js';
import { findNonce } from '../../../relay/browser/proof/nonce.js';
import { HookpostError } from '../../../support/errors.js';
import { randomToken } from '../../../support/hash.js';
import { request } from '../http.js';
import { type Account, type Browser, claimsOf, errorOf, explain } from './account.js';
import type { Payload } from './samples.js';

export interface Content {
  type: string;
  payload: Payload;
  subject?: string;
  /** By default, as the settings have it for the type. */
  hasProof?: boolean;
}

/**
 * A precondition that no document meets. Firestore asks the rules first, so a write with it shows what they
 * allow, and changes nothing.
 */
const NEVER = { currentDocument: { updateTime: '2001-01-01T00:00:00Z' } };

/** Each method resolves to whether the rules allow it, and throws when Firestore says something else. */
export class FirestoreClient {
  readonly uid: string;
  readonly #queue: Config['queue'];
  readonly #env: Config['env'];
  readonly #root: string;
  readonly #url: string;
  readonly #headers: Record<string, string>;
  readonly #isSignedIn: boolean;
  readonly #types: Config['types'];
  /** No try stores anything, so all have one id, and need one proof for each type. */
  readonly #idOfTries = randomToken();
  readonly #nonces = new Map<string, string>();

  /** Without an account, it is a stranger who has not signed in at all. */
  constructor({ queue, types }: Config, { env, headers }: Omit<Browser, 'apiKey'>, account?: Account) {
    const origin = env.firestoreEmulator
      ? `http://${env.firestoreEmulator}`
      : 'https://firestore.googleapis.com';
    this.uid = account?.uid ?? 'nobody';
    this.#queue = queue;
    this.#types = types;
    this.#env = env;
    this.#root = `projects/${env.firebaseProjectId}/databases/${queue.databaseId}/documents`;
    this.#url = `${origin}/v1/${this.#root}`;
    this.#headers = { ...headers, ...(account && { authorization: `Bearer ${account.token}` }) };
    const { firebase } = claimsOf(account?.token ?? '') as { firebase?: { sign_in_provider?: string } };
    this.#isSignedIn = firebase !== undefined && firebase.sign_in_provider !== 'anonymous';
  }

  async send(id: string, content: Content): Promise<boolean> {
    return this.#call(':commit', { writes: await this.#writesOf(id, content) });
  }

  async couldSend(content: Content): Promise<boolean> {
    const [message, stamp] = await this.#writesOf(this.#idOfTries, content);
    return this.#call(':commit', { writes: [message, { ...stamp, ...NEVER }] });
  }

  canRead(path: string): Promise<boolean> {
    return this.#call(':batchGet', { documents: [`${this.#root}/${path}`], mask: { fieldPaths: ['read'] } });
  }

  /** With `isOwn`, only the documents that have this visitor's `uid`. */
  canList(collectionId: string, isOwn = false): Promise<boolean> {
    const where = {
      fieldFilter: { field: { fieldPath: 'uid' }, op: 'EQUAL', value: { stringValue: this.uid } },
    };
    const select = { fields: [{ fieldPath: '__name__' }] };
    const structuredQuery = { from: [{ collectionId }], select, limit: 1, ...(isOwn && { where }) };
    return this.#call(':runQuery', { structuredQuery });
  }

  couldChange(path: string): Promise<boolean> {
    const change = {
      ...write(`${this.#root}/${path}`, { read: true }, []),
      updateMask: { fieldPaths: ['read'] },
    };
    return this.#call(':commit', { writes: [{ ...change, ...NEVER }] });
  }

  couldDelete(path: string): Promise<boolean> {
    return this.#call(':commit', { writes: [{ delete: `${this.#root}/${path}`, ...NEVER }] });
  }

  /** What the browser script commits. */
  async #writesOf(id: string, { type, payload, subject, hasProof = this.#types.get(type)?.proof }: Content) {
    const { collection, sendersCollection } = this.#queue;
    const data = {
      type,
      payload: JSON.parse(JSON.stringify(payload)),
      read: false,
      uid: this.uid,
      ...(this.#isSignedIn && { signedIn: true }),
      ...(subject && { extraJson: JSON.stringify([['_subject', subject]]) }),
      ...(hasProof && { proof: await this.#nonceFor(type, id) }),
    };
    const message = write(`${this.#root}/${collection}/${id}`, data, ['createdAt', 'dueAt']);
    const stamp = write(`${this.#root}/${sendersCollection}/${this.uid}`, { lastMessageId: id }, [
      'lastSentAt',
    ]);
    return [{ ...message, currentDocument: { exists: false } }, stamp];
  }

  async #nonceFor(type: string, id: string): Promise<string> {
    const nonce = this.#nonces.get(`${type}:${id}`) ?? (await findNonce(type, id));
    this.#nonces.set(`${type}:${id}`, nonce);
    return nonce;
  }

  async #call(method: string, body: object): Promise<boolean> {
    const headers = { ...this.#headers, 'content-type': 'application/json' };
    const answer = await request(this.#env, this.#url + method, {
      method: 'POST',
      headers,
      body: JSON.stringify(body),
    });
    const { status, message } = errorOf(answer);
    const isOfDatabase = blamesDatabase(String(message)) || /has not been used/i.test(String(message));
    const failedOnlyByPrecondition =
      (status === 'FAILED_PRECONDITION' || status === 'NOT_FOUND') && !isOfDatabase;
    if (answer.status === 200 || failedOnlyByPrecondition) return true;
    if (status === 'PERMISSION_DENIED' && !isOfDatabase) return false;
    throw new HookpostError('QUEUE_UNAVAILABLE', `A visitor's request to Firestore ${explain(answer)}.`);
  }
}
