import type { Config } from '../../config/config.js';
import { fieldNamed } from '../../messages/fields.js';
import { readerOf } from '../../records/kinds/spam-notice.js';
import { type Check, warn } from './check.js';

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
