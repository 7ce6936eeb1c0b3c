import { explainWait, type Status, type WaitStatus } from '../../operations/status/status.js';
import { CURES, cureOfHold } from '../../operations/status/waits.js';
import { plural } from '../../support/text/text.js';
import { formatDuration, MINUTE } from '../../support/units/duration.js';
import { type Check, fail, pass, warn } from './check.js';

/** A scheduler may be ten minutes between runs, and Firestore's note of the last run five behind. */
export const ABSENT_AT_MOST = 15 * MINUTE;

export function checkBacklog(status: Status): Check[] {
  const { failed, waits } = status;
  const checks = [
    checkPostman(status),
    ...waits.filter(({ cause }) => cause !== 'no-postman').map(checkWait),
  ];
  if (failed) {
    const fix = 'See `hookpost list --state failed`, then `hookpost retry --all`.';
    checks.push(warn('messages', `${plural(failed, 'message')} failed.`, fix));
  }
  return checks;
}

function checkPostman({ oldestPendingSeconds, lastRunAt, waits }: Status): Check {
  const waited = (oldestPendingSeconds ?? 0) * 1000;
  const absent = lastRunAt ? Date.now() - Date.parse(lastRunAt) : Infinity;
  const ran = lastRunAt ? `a postman last ran ${formatDuration(absent)} ago` : 'no postman has run yet';
  const finding =
    oldestPendingSeconds === null
      ? `nothing is pending; ${ran}`
      : `the oldest pending message is ${formatDuration(waited)} old; ${ran}`;

  const patience = lastRunAt ? 10 * MINUTE : 2 * MINUTE;
  const isStalled = absent > ABSENT_AT_MOST && waited > patience;
  if (isStalled || waits.some(({ cause }) => cause === 'no-postman')) {
    const fix =
      'Start `hookpost serve` or `hookpost postman`, or check the schedule that runs `hookpost postman --once`.';
    return fail('postman', finding, fix);
  }
  if (waited > ABSENT_AT_MOST)
    return warn('postman', finding, '`hookpost list --state pending` and `hookpost show` say why.');
  return pass('postman', finding);
}

function checkWait(wait: WaitStatus): Check {
  const { cause, reason, overdue } = wait;
  const name = cause === 'set-aside' ? 'set aside' : 'waiting';
  const fix = cause === 'held' ? cureOfHold(reason) : CURES[cause];
  const report = overdue ? fail : warn;
  return report(name, `${explainWait(wait)}.`, fix);
}
