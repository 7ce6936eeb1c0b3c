// The test message, and the payloads that tell whether rules match a type.

import { type Config, destinationNamed, openTypes, typeNamed } from '../../../config/config.js';
import { checkField, type Field, fileFields, isTextField } from '../../../messages/fields.js';
import { KINDS } from '../../../messages/kinds/index.js';
import { destinationsOf } from '../../../messages/routes.js';
import type { MessageType } from '../../../messages/type.js';
import { mistake } from '../../../support/errors.js';
import { randomToken } from '../../../support/hash.js';

export type Payload = Record<string, unknown>;

export interface TestMessage {
  type: MessageType;
  payload: Payload;
  /** Marks it for its readers, whatever fields the type has. */
  subject: string;
  /** In the subject, and in no other message. */
  mark: string;
}

const WORDS = 'Test from hookpost doctor. Nothing needs doing.';

export function testMessage(config: Config, name: string | undefined): TestMessage | undefined {
  const type = name === undefined ? widestType(config) : typeNamed(config, name);
  if (type?.senders === 'server')
    throw mistake(`Only servers may send the type ${type.name}, and no visitor.`);
  const mark = randomToken().slice(0, 12);
  return (
    type && {
      type,
      payload: { ...ordinaryPayload(type.fields), ...ownersAddress(config, type) },
      subject: `Test from hookpost doctor (${mark})`,
      mark,
    }
  );
}

/** A confirmation to a made-up address would bounce, and providers count bounces. It goes to its own sender. */
function ownersAddress(config: Config, type: MessageType): Payload {
  const confirming = destinationsOf(type)
    .map((name) => destinationNamed(config, name))
    .find(({ confirm }) => confirm);
  const address = confirming?.from?.address;
  const fields = type.fields.filter(
    (field) => address && field.kind === 'email' && !checkField(field, address),
  );
  return Object.fromEntries(fields.map(({ name }) => [name, address]));
}

/** The first with the most destinations, and if there is one, a type that any program may send. */
function widestType(config: Config): MessageType | undefined {
  const types = openTypes(config).toSorted((a, b) => b.to.length - a.to.length);
  const forAnyone = types.filter(({ senders }) => senders === 'anyone');
  return forAnyone.find((type) => !obstacleOf(type)) ?? forAnyone[0] ?? types[0];
}

/** What keeps a program from sending a type's form, in words. */
export function obstacleOf({ captcha, fields }: MessageType): string | undefined {
  if (captcha) return 'has a captcha';
  return fileFields(fields).some(({ required }) => required === true) ? 'requires a file' : undefined;
}

export function ordinaryPayload(fields: readonly Field[]): Payload {
  const entries = fields.map((field) => [field.name, samplesOf(field).valid[0]]);
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

/** Undefined among them stands for a form without the field. */
export function samplesOf(field: Field) {
  const { valid, invalid } = KINDS[field.kind].samples(field, WORDS);
  const blanks = isTextField(field) ? [undefined, ''] : [undefined];
  return {
    valid: [...valid, ...blanks.filter((value) => !checkField(field, value))],
    invalid: [...invalid, ...blanks.filter((value) => checkField(field, value))],
  };
}
