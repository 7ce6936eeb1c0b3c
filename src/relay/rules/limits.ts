// The types that no rules could let a browser write to Firestore.
import { fileFields, textUnits } from '../../messages/fields.js';
import type { MessageType } from '../../messages/type.js';
import { HookpostError } from '../../support/errors.js';
import { costOf } from './conditions.js';

/** Throws for the first such type. They come in the order in which the rules try them. */
export function checkLimits(types: readonly MessageType[]): void {
  types.forEach(checkFiles);
  const forProofs = types.some(({ proof }) => proof) ? COST_OF_PROOF : 0;
  for (const [index, type] of types.entries()) checkBudget(type, index * COST_OF_A_TYPE + forProofs);
  types.forEach(checkSize);
}

/** Nobody could send such a type. */
function checkFiles({ name, fields }: MessageType): void {
  const required = fileFields(fields).find((field) => field.required);
  if (!required) return;
  throw new HookpostError(
    'INVALID_SETTINGS',
    `The type "${name}" requires the file "${required.name}", and with no back end there is nowhere to upload to. Make the file optional, or give the type \`relayOnly: true\` and run \`hookpost serve\` at relay.url.`,
  );
}

/** What is left of Firestore's 1,000 expressions for the fields, and what each earlier type takes of that. */
const BUDGET = 820;
const COST_OF_A_TYPE = 9;
const COST_OF_PROOF = 50;

/** Rules that run out of budget would refuse every message of the type, and say nothing of why. */
function checkBudget({ name, fields }: MessageType, spent: number): void {
  const cost = fields.reduce((sum, field) => sum + costOf(field), spent);
  if (cost <= BUDGET) return;
  throw new HookpostError(
    'INVALID_SETTINGS',
    `The type "${name}" has more fields than Firestore's rules can check in one write (about 30). Split it, or send it through \`hookpost serve\`.`,
  );
}

/** A unit takes up to three bytes. That leaves room in a document for `extraJson` and for the postman's record. */
export const MAX_TEXT_UNITS = 320_000;

/** A full message would be refused by Firestore, and a nearly full one could never be marked as read. */
function checkSize({ name, fields }: MessageType): void {
  const units = textUnits(fields);
  if (units <= MAX_TEXT_UNITS) return;
  const [sum, bytes, most] = [units, units * 3, MAX_TEXT_UNITS].map((count) => count.toLocaleString('en'));
  throw new HookpostError(
    'INVALID_SETTINGS',
    `The fields of the type "${name}" add up to ${sum} characters, or up to ${bytes} bytes, and a Firestore document holds 1 MiB. Lower their \`max\` to ${most} in all.`,
  );
}
