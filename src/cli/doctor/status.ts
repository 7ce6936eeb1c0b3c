// What `hookpost status` shows, as checks.
import { explainGap, explainKeep, GAP_CURE } from '../../operations/status/keep.js';
import { explainRefusal, REFUSAL_CURES } from '../../operations/status/refusals.js';
import { explainSpace, SPACE_CURE } from '../../operations/status/space.js';
import { REFUSALS_SHOWN, type Status } from '../../operations/status/status.js';
import { UNPROVEN_CURE, unprovenTitle } from '../../operations/status/unproven.js';
import { explainUnverified, UNVERIFIED_CURE } from '../../operations/status/unverified.js';
import { checkBacklog } from './backlog.js';
import { type Check, pass, warn } from './check.js';

export function checkStatus(status: Status): Check[] {
  const checks = [checkBacklog, checkRefusals, checkUnverified, checkUnproven, checkSpace, checkKeep];
  return checks.flatMap((check) => check(status));
}

/** A refusal never fails the check: anyone on the internet can cause one. */
function checkRefusals({ refused }: Status): Check[] {
  const checks = refused.map((refusal) => {
    const cure = REFUSAL_CURES[refusal.code];
    return cure
      ? warn('refused', `${explainRefusal(refusal)}.`, cure)
      : pass('refused', explainRefusal(refusal));
  });
  return [...checks.filter(({ fix }) => fix), ...checks.filter(({ fix }) => !fix)].slice(0, REFUSALS_SHOWN);
}

function checkUnverified({ unverified }: Status): Check[] {
  return unverified ? [warn('unverified', `${explainUnverified(unverified)}.`, UNVERIFIED_CURE)] : [];
}

function checkUnproven({ unproven }: Status): Check[] {
  return unproven.map((type) => warn('proof', `${unprovenTitle(type)}.`, UNPROVEN_CURE));
}

function checkSpace({ files }: Status): Check[] {
  if (!files) return [];
  const used = explainSpace(files);
  if (files.nearlyFull) return [warn('files', `Their space is nearly full: ${used}.`, SPACE_CURE)];
  return [pass('files', used)];
}

function checkKeep({ keep }: Status): Check[] {
  return [
    pass('keep', explainKeep(keep)),
    ...keep.gaps.map((gap) => warn('keep', explainGap(gap), GAP_CURE)),
  ];
}
