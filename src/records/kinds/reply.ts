// The outbox of one late reply to Slack. A reply is large and may quote a message, so each has a record of its own,
// which goes when it has arrived or expired.
import * as z from 'zod';
import { kindOfKey, type SharedRecord } from '../../queue/store.js';
import { randomToken } from '../../support/hash.js';
import { isRecord } from '../../support/text/json.js';
import type { OutboxState } from '../outbox.js';
import type { RecordKind } from '../records.js';
import { fields, optionalNumber, optionalText } from '../schema.js';

const schema = fields({
  url: z.string(),
  body: z.custom<object>(isRecord),
  notesKey: optionalText,
  uses: optionalNumber,
  expiresAt: z.number(),
  tries: optionalNumber,
});

export function replyRecord(id = `reply:${randomToken()}`): RecordKind<OutboxState> {
  return {
    id,
    read(stored, dueAt = 0) {
      const { data } = schema.safeParse(stored);
      if (!data) return { entries: [], said: {} };
      const { expiresAt, tries, ...reply } = data;
      return {
        entries: [{ id, at: 0, notice: { event: 'reply', ...reply }, notBefore: dueAt, expiresAt, tries }],
        said: {},
      };
    },
    write({ entries: [entry] }) {
      if (!entry) return undefined;
      const { event: _, ...reply } = entry.notice;
      return { ...reply, expiresAt: entry.expiresAt, tries: entry.tries ?? 0 };
    },
    dueAt: ({ entries }) => entries[0]?.notBefore,
  };
}

export function isReply({ key, value }: SharedRecord): boolean {
  return kindOfKey(key) === 'reply' && schema.safeParse(value).success;
}
