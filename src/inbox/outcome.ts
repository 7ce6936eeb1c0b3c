// What an action did, on its way through the redirect. Only names and numbers travel, so no link can put words on a page.
import type { Config } from '../config/config.js';
import { explainSwitch, isSwitchEffect, type Switched } from '../operations/destinations/pause.js';
import { type Done, explainCount, isEffect } from '../operations/messages/effects.js';

const FIXED = new Map([
  ['nothing', 'No message was selected.'],
  ['zone', 'The time zone is changed.'],
  ['note', 'Your note is saved.'],
  ['reply', 'Your reply is saved, and the message is handled. Below it says whether the reply has left.'],
]);

export function outcomeParameter(done: readonly Done[]): string {
  const counts = new Map<string, number>();
  for (const { effect } of done) counts.set(effect, (counts.get(effect) ?? 0) + 1);
  return [...counts].map(([effect, count]) => `${count}-${effect}`).join('.') || 'nothing';
}

export function switchParameter({ name, effect }: Switched): string {
  return `${effect}:${name}`;
}

export function explainOutcome({ destinations }: Config, parameter = ''): string {
  const fixed = FIXED.get(parameter);
  if (fixed) return fixed;
  const [effect = '', name = ''] = parameter.split(':');
  if (isSwitchEffect(effect) && destinations.has(name)) return explainSwitch({ name, effect });
  const sentences = parameter.split('.', 10).flatMap((part) => {
    const [, count, effect = ''] = /^(\d{1,4})-(.+)$/.exec(part) ?? [];
    return isEffect(effect) ? explainCount(effect, Number(count)) : [];
  });
  return sentences.join(' ');
}
