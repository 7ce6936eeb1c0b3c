import { type FieldRule, unknownField } from '../../messages/fields.js';
import { readForm } from '../../messages/form.js';
import { type Entry, isEmpty } from '../../messages/values.js';
import { anonymousAccount } from './account.js';
import { call, JSON_TYPE, originOf } from './call.js';
import { SendError } from './error.js';
import type { ClientOptions } from './options.js';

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
    databaseId = '(default)',
    collection = 'messages',
    sendersCollection = 'senders',
  } = options;
  const { throttle = 10_000, types } = options;
  const root = `projects/${projectId}/databases/${databaseId}/documents`;
  const url = `${emulators?.firestore ? originOf(emulators.firestore) : 'https://firestore.googleapis.com'}/v1/${root}`;
  const anonymousToken = anonymousAccount(options);

  return async function send(type: string, entries: Entry[], id: string, stale = false): Promise<string> {
    const payload = payloadOf(types?.[type], entries);
    const appCheck = { 'x-firebase-appcheck': await options.getAppCheckToken?.() };
    const token = (await options.getToken?.()) || (await anonymousToken(appCheck, stale));
    const { sub: uid, firebase } = claimsOf(token);
    const headers = { ...JSON_TYPE, ...appCheck, authorization: `Bearer ${token}` };
    const stamp = `${root}/${sendersCollection}/${uid}`;
    const signedIn = firebase?.sign_in_provider !== 'anonymous' && { signedIn: true };
    const writes = [
      {
        ...write(`${root}/${collection}/${id}`, { type, payload, read: false, uid, ...signedIn }, [
          'createdAt',
          'dueAt',
        ]),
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
    throw new SendError('REFUSED', { message: error.message });
  };
}

function payloadOf(fields: FieldRule[] | undefined, entries: Entry[]): Record<string, unknown> {
  // These two steer the relay, and the rules would refuse them.
  const filled = entries.filter(([name, value]) => !/^_(next|gotcha)$/.test(name) && !isEmpty(value));
  if (!fields) return Object.fromEntries(filled);
  const { payload, errors, undeclared } = readForm(fields, filled);
  errors.push(...undeclared.map(([name]) => unknownField(name)));
  if (errors.length) throw new SendError('INVALID', { errors });
  return payload;
}

function claimsOf(token: string): { sub?: string; firebase?: { sign_in_provider?: string } } {
  const bytes = atob((token.split('.')[1] as string).replace(/-/g, '+').replace(/_/g, '/'));
  return JSON.parse(new TextDecoder().decode(Uint8Array.from(bytes, (byte) => byte.charCodeAt(0))));
}

function write(name: string, data: object, serverTimes: string[]) {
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
