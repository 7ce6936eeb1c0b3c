import { asOwner, type Viewer } from '../../access/viewer.js';
import { HookpostError } from '../../support/errors.js';
import { type Answer, type CommandContext, UsageError } from '../command.js';

const MISTAKES = ['NOT_FOUND', 'UNKNOWN_TYPE', 'INVALID_MESSAGE'];

/** Runs an operation for an operator, and tells anyone else why not. */
export async function asOperator({ isOperator, user }: CommandContext, operate: (viewer: Viewer) => Answer) {
  if (!isOperator) {
    return `Only Hookpost's operators may read messages or change the queue. The owner can add your member id, ${user.id}, to slackApp.operators.`;
  }
  try {
    return await operate(asOwner({ by: user.id, name: user.name || undefined }));
  } catch (error) {
    if (error instanceof HookpostError && MISTAKES.includes(error.code)) throw new UsageError(error.message);
    throw error;
  }
}
