import type { Config } from '../../config/config.js';
import { fieldNamed } from '../../messages/fields.js';
import { explainRefusal, REFUSAL_CURES, type RefusalStatus } from '../../operations/status/refusals.js';
import { REFUSALS_SHOWN } from '../../operations/status/status.js';
import { readerOf } from '../../records/kinds/spam-notice.js';
import { type Check, pass, warn } from './check.js';

const SHORTEST_TOKEN = 16;

/** Settings that are valid, and do not do what their author meant. */
export function checkTypes(config: Config): Check[] {
  const checks: Check[] = [];
  for (const { name, token, fields, honeypot, hide, quietAfter } of config.types.values()) {
    if (quietAfter && !readerOf(config, name))
      checks.push(warn('types', `Only the log would say that ${name} is quiet.`, 'Set postman.alertTo.'));
    if (token !== undefined && token.length < SHORTEST_TOKEN) {
      const finding = `The token of ${name} is short enough to guess.`;
      checks.push(warn('types', finding, 'Make one with: openssl rand -hex 24'));
    }
    for (const input of [...honeypot, ...hide]) {
      if (!fieldNamed(fields, input)) continue;
      const finding = `"${input}" is a field of ${name}, so \`honeypot\` and \`hide\` do not apply to it.`;
      checks.push(warn('types', finding, 'Take it out of one or the other.'));
    }
  }
  return checks;
}

/** The secrets that only `serve` needs, and that it would not start without. */
export function checkSecrets({ types, inbox }: Config): Check[] {
  const holders = [...[...types.values()].flatMap(({ source }) => source ?? []), ...inbox.members.values()];
  return [...new Set(holders.flatMap(({ unset }) => unset))].map((variable) =>
    warn('settings', `${variable} is not set here.`, '`hookpost serve` needs it.'),
  );
}

/** A refusal never fails the check: anyone on the internet can cause one. */
export function checkRefusals(refused: readonly RefusalStatus[]): Check[] {
  const checks = refused.map((refusal) => {
    const cure = REFUSAL_CURES[refusal.code];
    return cure
      ? warn('refused', `${explainRefusal(refusal)}.`, cure)
      : pass('refused', explainRefusal(refusal));
  });
  return [...checks.filter(({ fix }) => fix), ...checks.filter(({ fix }) => !fix)].slice(0, REFUSALS_SHOWN);
}
