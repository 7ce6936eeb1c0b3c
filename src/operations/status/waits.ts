// Why messages wait. The postman's alerts, `status`, `doctor` and `/healthz` all say it in these words.
import { lastAttempt, waitingSince } from '../../queue/deliveries.js';
import type { Stored } from '../../queue/message.js';
import { excerpt } from '../../support/text/text.js';
import type { Gate, GateState } from '../destinations/gate.js';

/** A gate's state, or what else keeps messages waiting. A pause is the owner's wish, and no cause. */
export type Cause =
  Exclude<GateState, 'ok' | 'paused'> | 'backlog' | 'no-postman' | 'other-settings' | 'set-aside' | 'queue';

export interface Wait {
  /** Absent when the messages have none yet, or the cause lies elsewhere. */
  destination?: string;
  cause: Cause;
  reason: string;
  since: number;
  /** One of the messages. */
  messageId?: string;
}

export const CURES: Record<Cause, string> = {
  held: 'Correct its URL, or the setting that the reason names, and reload (SIGHUP) or restart the postman. The messages then go out by themselves.',
  failing: 'The messages are tried again and again. Check that the service is up.',
  'rate-limited':
    'The messages are tried again, less and less often. Check what else posts there, and lower its rate.',
  'not-connected': 'Run "hookpost connect" for the destination.',
  backlog:
    "Raise the destination's rate if the service allows that, or spread the types over more destinations.",
  'no-postman':
    'Start "hookpost serve" or "hookpost postman", or check the schedule that runs "hookpost postman --once".',
  'other-settings':
    'Start a postman with those settings within postman.grace, or "hookpost retry" the messages to route them by yours.',
  'set-aside':
    '"hookpost show" prints a message that is set aside. Shorten or delete it, or run the release of Hookpost that wrote it.',
  queue: 'Stored messages are safe, and go out once the queue works again.',
};

export const OVER_SLACK_LIMIT = 'message_limit_exceeded';

export function cureOfHold(reason: string | undefined): string {
  if (reason !== OVER_SLACK_LIMIT) return CURES.held;
  return "The Slack workspace is over its plan's limit on messages. They go out by themselves once that is lifted.";
}

export const NEWER_RELEASE = 'a newer release of Hookpost wrote it';

/** The wait of a message in a destination's line; undefined during a pause. */
export function waitOf(destination: string, message: Stored, gate: Gate): Wait | undefined {
  const { state, reason = '', reopenedAt } = gate;
  if (state === 'paused') return undefined;
  const since = Math.max(waitingSince(message, destination), reopenedAt);
  const because = (cause: Cause, why: string): Wait => ({
    destination,
    cause,
    reason: why,
    since,
    messageId: message.id,
  });
  if (state === 'not-connected') return because(state, 'it is not connected to a channel');
  if (state !== 'ok') return because(state, reason);
  if (!message.hookpost?.to[destination]?.attempts)
    return because('backlog', 'more messages are due than have been posted yet');
  // The message's own reason may quote a handler's error, which belongs in no log.
  const status = lastAttempt(message, destination)?.status;
  return because('failing', status ? `HTTP ${status}` : 'its posts keep failing');
}

/** The wait of a message for a postman that sends its type to the destination or, without one, has its type. */
export function waitForOtherSettings(message: Stored, destination?: string): Wait {
  const type = excerpt(message.type, 64);
  const settings = destination === undefined ? `have the type ${type}` : `send ${type} to ${destination}`;
  return {
    destination,
    cause: 'other-settings',
    reason: `left for a postman whose settings ${settings}`,
    since: waitingSince(message, destination),
    messageId: message.id,
  };
}
