import { readFileSync } from 'node:fs';
import { type Config, needsRelay, openTypes, proofTypes } from '../config/config.js';
import { PROVIDERS } from '../config/sections/captcha.js';
import { labelFor } from '../messages/cards/label.js';
import { isTextField } from '../messages/fields.js';
import { patternsOf } from '../messages/forms/services.js';
import type { MessageType } from '../messages/type.js';
import { unicodeEscape } from '../support/text/text.js';
import {
  type ClientOptions,
  DEFAULT_COLLECTION,
  DEFAULT_DATABASE_ID,
  DEFAULT_SENDERS_COLLECTION,
  DEFAULT_THROTTLE,
  type TypeSettings,
} from './browser/options.js';

/** The bundled browser script, with what it needs to know of the settings. It holds no secret. */
export function browserScript(config: Config): string {
  const settings = scriptSettings(config);
  const fields = Object.values(settings.types ?? {}).flat();
  const kinds = fields.map(({ kind }) => kind);
  const isAllText = fields.every((field) => field.kind === 'file' || isTextField(field));
  const parts = [
    isAllText && 'text',
    kinds.includes('date') && 'dates',
    openTypes(config).some(needsRelay) && 'captcha',
    kinds.includes('file') && 'files',
    proofTypes(config).length > 0 && 'proof',
  ];
  const file = `${['hookpost', ...parts.filter(Boolean)].join('-')}.js`;
  // Two levels up is the package's root from src/ and from dist/ alike.
  const bundle = readFileSync(new URL(`../../dist/${file}`, import.meta.url), 'utf8');
  // As ASCII, it reads the same in a page of any encoding.
  const json = JSON.stringify(settings).replace(/[^ -~]|</g, unicodeEscape);
  return `${SCRIPT_MARK}\n(HOOKPOST_SETTINGS=>{${bundle.trim()}})(${json});\n`;
}

/** How a copy of the script differs from today's. Its last line ends with the settings. */
export function differenceOfScript(config: Config, copy: string): 'settings' | 'version' | undefined {
  const [own = '', other = ''] = [browserScript(config), copy].map((text) =>
    text.replaceAll('\r', '').trim(),
  );
  const settingsIn = (script: string) => script.slice(script.lastIndexOf('})({'));
  if (own === other) return undefined;
  return settingsIn(own) === settingsIn(other) ? 'version' : 'settings';
}

/** Defaults are left out, since the script has few bytes to spare. */
export function scriptSettings({ types, queue, relay }: Config): ClientOptions {
  const open = openTypes({ types });
  const defaults: Record<string, unknown> = {
    databaseId: DEFAULT_DATABASE_ID,
    collection: DEFAULT_COLLECTION,
    sendersCollection: DEFAULT_SENDERS_COLLECTION,
    throttle: DEFAULT_THROTTLE,
  };
  const changed = Object.entries({ ...queue, throttle: relay.throttle }).filter(
    ([key, value]) => value !== defaults[key],
  );
  const typeSettings = open.flatMap((type) => ownSettingsOf(type, relay));
  return {
    ...Object.fromEntries(changed),
    types: Object.fromEntries(
      open.map(({ name, fields }) => [
        name,
        // Only the relay can tell what a file is.
        fields.map((rule) => ({
          ...rule,
          label: rule.label === labelFor(rule.name) ? undefined : rule.label,
          accept: undefined,
          required: rule.required || undefined,
        })),
      ]),
    ),
    ...(typeSettings.length && { typeSettings: Object.fromEntries(typeSettings) }),
  };
}

function ownSettingsOf(type: MessageType, { captcha, url }: Config['relay']): [string, TypeSettings][] {
  const own = {
    ...(type.strict && { only: patternsOf(type) }),
    ...(Object.keys(type.words).length && { words: type.words }),
    ...(type.senders === 'signed-in' && { hint: 'This type needs a signed-in user, and deployed rules.' }),
    ...(type.proof && { proof: true }),
    ...(type.captcha && captcha && { captcha: PROVIDERS[captcha.provider].global }),
    ...(needsRelay(type) && { endpoint: url }),
    ...(type.captcha && !url && { hint: 'This type has a captcha, and so needs relay.url.' }),
  };
  return Object.keys(own).length ? [[type.name, own]] : [];
}

export const SCRIPT_MARK = '// hookpost generate';
