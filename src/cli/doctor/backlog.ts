import { explainSpace, SPACE_CURE } from '../../operations/space.js';
import { explainWait, type Status, type WaitStatus } from '../../operations/status.js';
import { CURES, cureOfHold } from '../../operations/waits.js';
import { formatDuration, MINUTE } from '../../support/duration.js';
import { plural } from '../../support/text.js';
import { type Check, fail, pass, warn } from './check.js';

/** A scheduler may be ten minutes between runs, and Firestore's note of the last run five behind. */
export const QUIET_AT_MOST = 15 * MINUTE;

export function checkBacklog({ oldestPendingSeconds, lastRunAt, failed, waits }: Status): Check[] {
  const waited = (oldestPendingSeconds ?? 0) * 1000;
  const quiet = lastRunAt ? Date.now() - Date.parse(lastRunAt) : Infinity;
  const ran = lastRunAt ? `a postman last ran ${formatDuration(quiet)} ago` : 'no postman has run yet';
  const finding =
    oldestPendingSeconds === null
      ? `nothing is pending; ${ran}`
      : `the oldest pending message is ${formatDuration(waited)} old; ${ran}`;
  const start =
    'Start `hookpost serve` or `hookpost postman`, or check the schedule that runs `hookpost postman --once`.';
  const neglected = waits.some(({ cause }) => cause === 'no-postman');
  const stalled = neglected || (quiet > QUIET_AT_MOST && waited > (lastRunAt ? 10 : 2) * MINUTE);
  const late =
    waited > QUIET_AT_MOST
      ? warn('postman', finding, '`hookpost list --state pending` and `hookpost show` say why.')
      : undefined;
  return [
    stalled ? fail('postman', finding, start) : (late ?? pass('postman', finding)),
    ...waits.filter(({ cause }) => cause !== 'no-postman').map(checkWait),
    ...(failed
      ? [
          warn(
            'messages',
            `${plural(failed, 'message')} failed.`,
            'See `hookpost list --state failed`, then `hookpost retry --all`.',
          ),
        ]
      : []),
  ];
}

function checkWait(wait: WaitStatus): Check {
  const { cause, reason, overdue } = wait;
  const name = cause === 'set-aside' ? 'set aside' : 'waiting';
  return (overdue ? fail : warn)(
    name,
    `${explainWait(wait)}.`,
    cause === 'held' ? cureOfHold(reason) : CURES[cause],
  );
}

export function checkSpace({ files }: Status): Check[] {
  if (!files) return [];
  const used = explainSpace(files);
  return [
    files.nearlyFull
      ? warn('files', `Their space is nearly full: ${used}.`, SPACE_CURE)
      : pass('files', used),
  ];
}
