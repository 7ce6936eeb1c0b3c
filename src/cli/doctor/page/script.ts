// Where the tag of Hookpost's script sends a page's forms.
import type { Config } from '../../../config/config.js';
import type { Tag } from '../../project/markup.js';
import { isPlaceholder } from '../../project/pages.js';
import { resolve, siteOf, tidyAddress, whyNotTheRelay } from './address.js';
import { type Fault, fault, type Page, quoted, warning } from './fault.js';

const WHOLE_TAG = '`hookpost deploy` prints the whole tag.';

/** Undefined when the page has no script, or writes to Firestore. */
export function relayOfScript(config: Config, page: Page): string | undefined {
  const {
    src = '',
    'data-endpoint': endpoint,
    'data-project-id': projectId,
  } = page.markup.script?.attributes ?? {};
  if (!endpoint && (projectId || !src)) return undefined;
  const url = resolve(config, page, endpoint || src);
  return url && tidyAddress(endpoint ? url : new URL('.', url));
}

/** What the tag alone shows. */
export function tagFaults(config: Config, page: Page, tag: Tag): Fault[] {
  const { type, 'data-project-id': projectId, 'data-api-key': apiKey } = tag.attributes;
  if (type && !/javascript/i.test(type))
    return [
      fault(tag, `loads the script as type=${quoted(type)}, in which it does not work.`, 'Remove the type.'),
    ];
  const relay = relayOfScript(config, page);
  const isForFirestore = apiKey !== undefined || (config.env.firebaseProjectId && !config.relay.url);
  if (isForFirestore && !projectId && relay?.startsWith(siteOf(config, page).origin))
    return [fault(tag, 'has a script with no data-project-id.', WHOLE_TAG)];
  if (relay) {
    const why = whyNotTheRelay(config, page, relay);
    const fix = `Write src="${config.relay.url ?? 'https://YOUR-RELAY'}/hookpost.js", and no data-endpoint.`;
    return why ? [fault(tag, `has a script that posts to ${quoted(relay)}, and ${why}.`, fix)] : [];
  }
  if (!apiKey) return [fault(tag, 'has a script with no data-api-key.', WHOLE_TAG)];
  if (!isPlaceholder(projectId) && !isPlaceholder(apiKey)) return [];
  const fix = 'Run `hookpost deploy`, which writes the project id and the web API key there.';
  return [(page.url ? fault : warning)(tag, 'still says YOUR-….', fix)];
}

/** A page that writes where no postman reads thanks its visitors all the same. */
export function projectFaults({ env }: Config, tag: Tag): Fault[] {
  const { 'data-project-id': projectId = '', 'data-endpoint': endpoint } = tag.attributes;
  // A template fills in anything else later.
  if (endpoint || !/^[a-z0-9.:-]+$/.test(projectId) || projectId === env.firebaseProjectId) return [];
  const queue = env.firebaseProjectId ? `project ${env.firebaseProjectId}` : 'a SQLite file';
  const finding = `writes to the Firebase project ${projectId}, and the postman reads ${queue}.`;
  const isOnEmulator = env.firestoreEmulator && env.firebaseProjectId;
  const fix = `Correct the page or, if it is right, set FIREBASE_PROJECT_ID=${projectId} in .env.`;
  return [(isOnEmulator ? warning : fault)(tag, finding, fix)];
}
