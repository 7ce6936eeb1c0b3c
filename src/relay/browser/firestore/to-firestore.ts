import type { Entry } from '../../../messages/values.js';
import { call, JSON_TYPE, originOf } from '../call.js';
import { refused, SendError } from '../error.js';
import {
  type ClientOptions,
  DEFAULT_COLLECTION,
  DEFAULT_DATABASE_ID,
  DEFAULT_SENDERS_COLLECTION,
  DEFAULT_THROTTLE,
} from '../options.js';
import { proofFields, withoutProof } from '../proof/sending.js';
import { anonymousAccount } from './account.js';
import { contentOf } from './content.js';

interface Failure {
  error?: { status: string; message: string };
}

type Lookup = [
  {
    found?: { fields: Record<string, { stringValue?: string; timestampValue?: string }> };
    readTime: string;
  }?,
];

/** Commits a message together with its sender's throttle stamp, as the security rules demand. */
export function toFirestore(options: ClientOptions) {
  const {
    projectId,
    emulators,
    databaseId = DEFAULT_DATABASE_ID,
    collection = DEFAULT_COLLECTION,
    sendersCollection = DEFAULT_SENDERS_COLLECTION,
    throttle = DEFAULT_THROTTLE,
  } = options;
  const root = `projects/${projectId}/databases/${databaseId}/documents`;
  const url = `${emulators?.firestore ? originOf(emulators.firestore) : 'https://firestore.googleapis.com'}/v1/${root}`;
  const anonymousToken = anonymousAccount(options);

  async function send(type: string, entries: Entry[], id: string, stale = false): Promise<string> {
    const { payload, extraJson } = contentOf(options, type, withoutProof(entries));
    const appCheck = { 'x-firebase-appcheck': await options.getAppCheckToken?.() };
    const token = (await options.getToken?.()) || (await anonymousToken(appCheck, stale));
    const { sub: uid, firebase } = claimsOf(token);
    const headers = { ...JSON_TYPE, ...appCheck, authorization: `Bearer ${token}` };
    const stamp = `${root}/${sendersCollection}/${uid}`;
    const signedIn = firebase?.sign_in_provider !== 'anonymous' && { signedIn: true };
    const writes = [
      {
        ...write(
          `${root}/${collection}/${id}`,
          {
            type,
            payload,
            read: false,
            uid,
            ...signedIn,
            ...(extraJson && { extraJson }),
            ...proofFields(entries),
          },
          ['createdAt', 'dueAt'],
        ),
        currentDocument: { exists: false },
      },
      write(stamp, { lastMessageId: id }, ['lastSentAt']),
    ];

    const [{ error }] = await call<Failure>(`${url}:commit`, JSON.stringify({ writes }), headers);
    if (!error || error.status === 'ALREADY_EXISTS') return id;
    if (error.status === 'UNAUTHENTICATED' && !stale) return send(type, entries, id, true);
    if (/ABORTED|EXHAUSTED/.test(error.status)) throw new SendError('UNAVAILABLE');

    // The rules refuse a repeat, a message too soon and a bad one alike. The stamp tells which it was.
    const [{ 0: last }] = await call<Lookup>(
      `${url}:batchGet`,
      JSON.stringify({ documents: [stamp] }),
      headers,
    );
    const { lastMessageId, lastSentAt } = last?.found?.fields ?? {};
    if (lastMessageId?.stringValue === id) return id;
    const wait = Date.parse(lastSentAt?.timestampValue ?? '') + throttle - Date.parse(last?.readTime ?? '');
    if (throttle && wait > -1000)
      throw new SendError('THROTTLED', { retryAfter: Math.ceil(wait / 1000) || 1 });
    // Rules that were deployed before they knew `extraJson` refuse it, and took such a form without its `_gotcha`.
    const fewer = entries.filter(([name]) => name !== '_gotcha');
    if (extraJson && !contentOf(options, type, withoutProof(fewer)).extraJson) return send(type, fewer, id);
    throw refused(`${likelyCause(options, type)} ${error.message}`);
  }

  return (type: string, entries: Entry[], id: string) => send(type, entries, id);
}

/** The rules do not say why they refuse a message. */
function likelyCause({ types, typeSettings }: ClientOptions, type: string): string {
  if (types && !types[type]) return `There is no type "${type}", only ${Object.keys(types)}.`;
  return typeSettings?.[type]?.hint ?? 'Deploy the rules of hookpost generate.';
}

function claimsOf(token: string): { sub?: string; firebase?: { sign_in_provider?: string } } {
  const bytes = atob((token.split('.')[1] as string).replace(/-/g, '+').replace(/_/g, '/'));
  return JSON.parse(new TextDecoder().decode(Uint8Array.from(bytes, (byte) => byte.charCodeAt(0))));
}

export function write(name: string, data: object, serverTimes: string[]) {
  return {
    update: { name, fields: fieldsOf(data) },
    updateTransforms: serverTimes.map((fieldPath) => ({ fieldPath, setToServerValue: 'REQUEST_TIME' })),
  };
}

function fieldsOf(data: object): object {
  return Object.fromEntries(Object.entries(data).map(([name, value]) => [name, encode(value)]));
}

function encode(value: unknown): object {
  if (Array.isArray(value)) return { arrayValue: { values: value.map(encode) } };
  if (typeof value === 'object') return { mapValue: { fields: fieldsOf(value ?? {}) } };
  return { [`${typeof value === 'number' ? 'double' : typeof value}Value`]: value };
}
