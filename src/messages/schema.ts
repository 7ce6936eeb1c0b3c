import * as z from 'zod';
import { deeperThan, isRecord } from '../support/text/json.js';
import { checkField, EMPTY_FORM, type FieldError, mustSaySomething, unknownField } from './fields.js';
import type { MessageType } from './type.js';
import { MAX_DEPTH } from './values.js';

const slackBody = z
  .looseObject(
    {
      text: z.string('must be text').optional(),
      blocks: z.array(z.unknown(), 'must be a list').optional(),
      attachments: z.array(z.unknown(), 'must be a list').optional(),
    },
    'must be a Slack body, as a JSON object',
  )
  .refine(
    (body) => body.text?.trim() || body.blocks?.length || body.attachments?.length,
    'needs text, blocks or attachments',
  )
  .refine((body) => !deeperThan(MAX_DEPTH, body), `must not nest deeper than ${MAX_DEPTH} levels`);

const schemas = new WeakMap<MessageType, z.ZodType>();

function payloadSchema(type: MessageType): z.ZodType {
  const schema = schemas.get(type) ?? (type.raw ? slackBody : fieldsSchema(type));
  schemas.set(type, schema);
  return schema;
}

function fieldsSchema({ fields }: MessageType): z.ZodType {
  const shape = Object.fromEntries(fields.map((field) => [field.name, z.unknown().optional()]));
  return z.strictObject(shape, 'must be an object of fields').superRefine(
    (payload, context) => {
      for (const field of fields) {
        const error = checkField(field, payload[field.name]);
        if (error)
          context.addIssue({ code: 'custom', path: [field.name], message: error.message, params: error });
      }
    },
    { when: ({ issues }) => issues.every((issue) => issue.code === 'unrecognized_keys') },
  );
}

/**
 * What is wrong with a server's payload. It accepts what the security rules accept, and more: null stands for
 * absent, and undeclared fields count only when the type is strict.
 */
export function checkPayload(type: MessageType, payload: unknown): FieldError[] {
  const given = isRecord(payload)
    ? Object.fromEntries(Object.entries(payload).filter(([, value]) => value !== null))
    : payload;
  const issues = payloadSchema(type).safeParse(given).error?.issues ?? [];
  const isBlank = isRecord(given) && Object.values(given).every((value) => value === '');
  if (isBlank && !issues.length && mustSaySomething(type.fields)) return [EMPTY_FORM];
  return issues.flatMap((issue): FieldError[] => {
    if (issue.code === 'unrecognized_keys') return type.strict ? issue.keys.map(unknownField) : [];
    if (issue.code === 'custom' && issue.params) return [issue.params as FieldError];
    return [{ field: String(issue.path[0] ?? 'payload'), code: 'INVALID_PAYLOAD', message: issue.message }];
  });
}

export function describeErrors(errors: readonly FieldError[]): string {
  return errors.map(({ field, message }) => (field ? `${field} ${message}` : message)).join('; ');
}
