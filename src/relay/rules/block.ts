import { type Config, directTypes, sharedCollection } from '../../config/config.js';
import { mustSaySomething } from '../../messages/fields.js';
import { MAX_EXTRA_JSON } from '../../messages/forms/extra.js';
import { ID_PATTERN } from '../../messages/id.js';
import { list, quote } from '../../messages/kinds/literals.js';
import type { MessageType } from '../../messages/type.js';
import { LONGEST_NONCE, PROVING_HASH } from '../../spam/proof.js';
import { conditionOf, helpersFor } from './conditions.js';
import { checkLimits } from './limits.js';

export const BEGIN = '// BEGIN hookpost';
export const END = '// END hookpost';

const REQUIRED_KEYS = ['type', 'payload', 'read', 'uid', 'createdAt', 'dueAt'];

/** Hookpost's rules, as a block that stands on its own inside `service cloud.firestore`. */
export function rulesBlock(config: Config): string {
  const open = directTypes(config);
  checkLimits(open);
  const proven = open.filter(({ proof }) => proof).map(({ name }) => name);
  const helpers = helpersFor(open.flatMap(({ fields }) => fields));
  if (proven.length) helpers.push(proofFunction(proven));
  const body = [
    ...helpers,
    ...open.map(typeFunction),
    payloadFunction(open),
    matches(config, proven.length > 0),
  ].join('\n\n');
  return indent(`${BEGIN}: \`hookpost generate\` rewrites this block from the settings.
match /databases/{database}/documents {
${indent(body)}
}
${END}`);
}

function typeFunction({ name, fields }: MessageType, index: number): string {
  const conditions = [
    `p.keys().hasOnly(${list(fields.map((field) => field.name))})`,
    ...fields.map(conditionOf),
  ];
  return `// ${name}
function hookpostType${index}(p) {
  return ${conditions.join('\n    && ')};
}`;
}

function payloadFunction(open: readonly MessageType[]): string {
  const branches = open.map(({ name, senders, fields }, index) => {
    const signedIn = senders === 'signed-in' ? ' && hookpostSignedIn()' : '';
    const filled = mustSaySomething(fields) ? " && (!p.values().hasOnly(['']) || 'extraJson' in m)" : '';
    return `(type == ${quote(name)}${signedIn} && hookpostType${index}(p)${filled})`;
  });
  return `function hookpostSignedIn() {
  return request.auth.token.firebase.sign_in_provider != 'anonymous';
}
function hookpostPayload(type, p, m) {
  return ${branches.join('\n    || ') || 'false'};
}`;
}

function proofFunction(types: readonly string[]): string {
  return `function hookpostProof(m, id) {
  return m.type in ${list(types)}
    ? m.proof is string && m.proof.size() <= ${LONGEST_NONCE}
      && hashing.sha256(m.type + ':' + id + ':' + m.proof).toHexString().matches(${quote(PROVING_HASH)})
    : !('proof' in m);
}`;
}

function matches(config: Config, checksProofs: boolean): string {
  const { collection, sendersCollection } = config.queue;
  const { throttle } = config.relay;
  const after = (path: string) => `getAfter(/databases/$(database)/documents/${path}).data`;
  const throttled = throttle
    ? `\n    && (resource == null || request.time >= resource.data.lastSentAt + duration.value(${throttle}, 'ms'))`
    : '';
  const keys = [...REQUIRED_KEYS, 'signedIn', 'extraJson', ...(checksProofs ? ['proof'] : [])];
  const proven = checksProofs ? '\n    && hookpostProof(request.resource.data, id)' : '';
  return `function hookpostMessage(m) {
  return m.keys().hasOnly(${list(keys)})
    && m.read == false
    && m.uid == request.auth.uid
    && m.createdAt == request.time
    && m.dueAt == request.time
    && (!('signedIn' in m) || (m.signedIn == true && hookpostSignedIn()))
    && (!('extraJson' in m) || (m.extraJson is string && m.extraJson.size() <= ${MAX_EXTRA_JSON}))
    && m.payload is map
    && hookpostPayload(m.type, m.payload, m);
}
function hookpostStampNames(stamp, id) {
  return stamp.lastMessageId == id && stamp.lastSentAt == request.time;
}
function hookpostJustSent(m) {
  return m.uid == request.auth.uid && m.createdAt == request.time;
}

// A message and its sender's stamp are written together, and each names the other.
match /${collection}/{id} {
  allow create: if request.auth != null
    && id.matches(${quote(ID_PATTERN)})
    && hookpostMessage(request.resource.data)${proven}
    && hookpostStampNames(${after(`${sendersCollection}/$(request.auth.uid)`)}, id);
}
match /${sendersCollection}/{uid} {
  allow get: if request.auth != null && request.auth.uid == uid;
  allow create, update: if request.auth != null && request.auth.uid == uid
    && request.resource.data.keys().hasOnly(['lastMessageId', 'lastSentAt'])
    && request.resource.data.lastSentAt == request.time${throttled}
    && hookpostJustSent(${after(`${collection}/$(request.resource.data.lastMessageId)`)});
}
match /${sharedCollection(config)}/{key} {
  allow read, write: if false;
}`;
}

function indent(text: string): string {
  return text.replace(/^(?=.)/gm, '  ');
}
