// `doctor --page`: a page as it is published, against the settings.
import type { Config } from '../../../config/config.js';
import { HookpostError } from '../../../support/errors.js';
import { plural } from '../../../support/text/text.js';
import { type Check, fail, pass } from '../check.js';
import { checkOf, type Fault, fault, type Page } from './fault.js';
import { formFaults, type OwnForm, ownForms } from './form.js';
import { openPage, shownAs } from './read.js';
import { projectFaults, relayOfScript, tagFaults } from './script.js';
import { copyFaults } from './script-copy.js';

const MOST_FINDINGS = 100;

export async function checkPublished(config: Config, given: string): Promise<Check[]> {
  let page: Page;
  try {
    page = await openPage(config.env, given);
  } catch (error) {
    if (!(error instanceof HookpostError)) throw error;
    // A file's error names the file already.
    const finding = error.code === 'INVALID_ARGUMENT' ? `${shownAs(given)} ${error.message}.` : error.message;
    return [fail('page', finding, 'Give the page that has the form, as a file or as its whole address.')];
  }
  const forms = ownForms(config, page);
  if (!forms.length) return [noForm(page)];

  const faults = [...formFaults(config, page, forms), ...(await scriptFaults(config, page, forms))];
  if (faults.length)
    return faults
      .sort((a, b) => Number(a.isWarning ?? 0) - Number(b.isWarning ?? 0) || a.line - b.line)
      .slice(0, MOST_FINDINGS)
      .map((each) => checkOf(page, each));
  const unseen = page.url ? '' : '. A file does not show whether its site is allowed';
  return [pass('page', `${page.name} fits the settings, with ${plural(forms.length, 'form')}${unseen}`)];
}

async function scriptFaults(config: Config, page: Page, forms: OwnForm[]): Promise<Fault[]> {
  const { script } = page.markup;
  const scripted = forms.find(({ byScript }) => byScript !== undefined)?.form;
  if (!scripted) return [];
  if (!script) {
    const tag = config.relay.url ? `src="${config.relay.url}/hookpost.js"` : 'src="hookpost.js" …';
    const fix = `Add <script ${tag} defer></script>, as docs/guides/forms.md shows.`;
    return [fault(scripted, "has data-hookpost, and the page does not load Hookpost's script.", fix)];
  }
  // A site's CI may have the settings and no variables.
  const ofProject = config.env.firebaseProjectId ? projectFaults(config, script) : [];
  const ofTag = tagFaults(config, page, script);
  const isWorthReading = !relayOfScript(config, page) || !ofTag.length;
  return [...ofTag, ...ofProject, ...(isWorthReading ? await copyFaults(config, page, script) : [])];
}

function noForm({ name, markup: { forms } }: Page): Check {
  const lines = forms.slice(0, 10).map(({ line }) => line);
  const others = lines.length ? ` Other forms are left alone (line ${lines.join(', ')}).` : '';
  return fail(
    'page',
    `${name} has no form for Hookpost that can be seen without running the page.${others}`,
    'A form needs data-hookpost="TYPE", or the relay as its action. If JavaScript draws it, save the page from a browser, and give that file.',
  );
}
