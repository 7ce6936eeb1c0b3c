// Whether the pages in `public/` fit the settings. The owner may publish others, so most findings are warnings.
import { existsSync } from 'node:fs';
import type { Config } from '../../../config/config.js';
import { type Page, readPages } from '../../project/pages.js';
import type { Check } from '../check.js';
import { asWarning, checkOf, warning } from './fault.js';
import { formFaults, ownForms } from './form.js';
import { projectFaults, tagFaults } from './script.js';

export async function checkLocalPages(config: Config): Promise<Check[]> {
  const pages = await readPages();
  return pages.flatMap((page) => [...checkScript(config, page), ...checkForms(config, page)]);
}

function checkScript(config: Config, { file: name, markup, script }: Page): Check[] {
  const page = { name, markup };
  const faults = tagFaults(config, page, script).map(asWarning);
  if (script.attributes.src === 'hookpost.js' && !existsSync('public/hookpost.js'))
    faults.push(warning(script, 'loads public/hookpost.js, which is missing.', 'Run `hookpost generate`.'));
  return [...faults, ...projectFaults(config, script)].map((fault) => checkOf(page, fault));
}

export function checkForms(config: Config, { file: name, markup }: Page): Check[] {
  const page = { name, markup };
  const faults = formFaults(config, page, ownForms(config, page));
  return faults.map((fault) => checkOf(page, asWarning(fault)));
}
