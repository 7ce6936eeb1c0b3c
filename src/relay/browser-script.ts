import { readFileSync } from 'node:fs';
import type { Config } from '../config/config.js';
import type { ClientOptions } from './browser/options.js';

/** The bundled browser script, with what it needs to know of the settings. It holds no secret. */
export function browserScript({ types, queue, relay }: Config): string {
  const open = [...types.values()].filter(({ senders }) => senders !== 'server');
  const settings: ClientOptions = {
    ...queue,
    throttle: relay.throttle,
    types: Object.fromEntries(
      open.map(({ name, fields }) => [
        name,
        fields.map(({ label: _, ...rule }) => ({ ...rule, required: rule.required || undefined })),
      ]),
    ),
  };
  // Two levels up is the package's root from src/ and from dist/ alike.
  const bundle = readFileSync(new URL('../../dist/hookpost.js', import.meta.url), 'utf8');
  // As ASCII, it reads the same in a page of any encoding.
  const json = JSON.stringify(settings).replace(
    /[^ -~]|</g,
    (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
  return `${SCRIPT_MARK}\n(HOOKPOST_SETTINGS=>{${bundle.trim()}})(${json});\n`;
}

export const SCRIPT_MARK = '// hookpost generate';
