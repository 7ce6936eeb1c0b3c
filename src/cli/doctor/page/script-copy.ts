// Whether the copy of the script that a page loads is there, and is today's.
import type { Config } from '../../../config/config.js';
import { differenceOfScript, SCRIPT_MARK } from '../../../relay/browser-script.js';
import { messageOf } from '../../../support/errors.js';
import type { Tag } from '../../project/markup.js';
import { resolve, tidyAddress } from './address.js';
import { type Fault, fault, type Page, quoted, warning } from './fault.js';
import { download, readBeside } from './read.js';
import { relayOfScript } from './script.js';

/** For a file that loads it from the relay, the relay need not run. */
export async function copyFaults(config: Config, page: Page, tag: Tag): Promise<Fault[]> {
  const src = tag.attributes.src?.trim() ?? '';
  const url = resolve(config, page, src);
  const isRelays = url && tidyAddress(url) === `${relayOfScript(config, page)}/hookpost.js`;
  if (isRelays && !page.url) return [];

  const renew = isRelays
    ? 'Have `hookpost serve` run with these settings. A cache may keep the script for five minutes more.'
    : 'Run `hookpost deploy`, or `hookpost generate`, and publish the script with the page.';
  const loads = `loads the script ${quoted(src)}, which`;
  let text = tag.text;
  try {
    const isBesideFile = !page.url && !/^(https?:)?\/\//i.test(src);
    if (src && isBesideFile) text = String(await readBeside(page.name, src));
    else if (src && url) text = String((await download(config.env, url)).bytes);
  } catch (error) {
    return [fault(tag, `${loads} ${messageOf(error)}.`, renew)];
  }
  if (!text.trim().startsWith(SCRIPT_MARK)) {
    return text.includes('data-hookpost-state') && !text.trim().startsWith('<')
      ? [warning(tag, `${loads} a build has rewritten, so it cannot be compared.`, 'Publish it as it is.')]
      : [fault(tag, `${loads} is not Hookpost's.`, renew)];
  }
  const difference = differenceOfScript(config, text);
  if (difference === 'version') return [warning(tag, `${loads} is of another version of Hookpost.`, renew)];
  return difference ? [fault(tag, `${loads} is out of date: it has other types or fields.`, renew)] : [];
}
