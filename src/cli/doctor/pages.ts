// Whether the pages in `public/` fit the settings. The owner may publish others, so most findings are warnings.
import { existsSync } from 'node:fs';
import { type Config, openTypes } from '../../config/config.js';
import type { MessageType } from '../../messages/type.js';
import { keyOf } from '../../messages/values.js';
import { nearestForm } from '../../operations/status/refusals.js';
import { lineAt } from '../../support/text/text.js';
import { isPlaceholder, type Page, readPages } from '../project/pages.js';
import { type Check, fail, warn } from './check.js';

export async function checkPages(config: Config): Promise<Check[]> {
  const pages = await readPages();
  return pages.flatMap((page) => [checkTarget(config, page) ?? [], checkForms(config, page)].flat());
}

/** A page that writes where no postman reads thanks its visitors all the same. */
function checkTarget({ env, relay: { url } }: Config, page: Page): Check | undefined {
  const { file, line, relay, projectId, apiKey, source } = page;
  const place = `${file}:${line}`;
  if (relay && url && relay !== url)
    return warn('page', `${place} uses ${relay}, and relay.url is ${url}.`, 'Correct one of them.');
  if (projectId === undefined) return undefined;
  if (isPlaceholder(projectId) || isPlaceholder(apiKey)) {
    const fix = 'Run `hookpost deploy`, which writes the project id and the web API key there.';
    return warn('page', `${place} still says YOUR-….`, fix);
  }
  // A template fills in anything else later.
  if (/^[a-z0-9.:-]+$/.test(projectId) && projectId !== env.firebaseProjectId) {
    const queue = env.firebaseProjectId ? `project ${env.firebaseProjectId}` : 'a SQLite file';
    const finding = `${place} writes to the Firebase project ${projectId}, and the postman reads ${queue}.`;
    const isOnEmulator = env.firestoreEmulator && env.firebaseProjectId;
    const report = isOnEmulator ? warn : fail;
    return report('page', finding, `Set FIREBASE_PROJECT_ID=${projectId} in .env, or correct the page.`);
  }
  if (source === 'hookpost.js' && !existsSync('public/hookpost.js'))
    return warn('page', `${place} loads public/hookpost.js, which is missing.`, 'Run `hookpost generate`.');
}

/** Forms that would be refused however a visitor fills them in. */
export function checkForms(config: Config, { file, text }: Page): Check[] {
  const tags = [...text.matchAll(/<form\b[^<>]*/gi)];
  return tags.flatMap(({ 0: tag, index }, position) => {
    const markup = text.slice(index, tags[position + 1]?.index);
    const fault = faultOfForm(config, text, tag, markup);
    return fault ? warn('page', `${file}:${lineAt(text, index)} ${fault.finding}`, fault.fix) : [];
  });
}

/** `markup` runs from the form's opening tag to the page's next form. */
function faultOfForm(config: Config, page: string, tag: string, markup: string) {
  const name = /\sdata-hookpost=["']?([\w-]+)/.exec(tag)?.[1] ?? /\/f\/([\w-]+)/.exec(tag)?.[1];
  if (!name) return undefined;
  const type = openTypes(config).find((each) => each.name === name);
  if (!type)
    return {
      finding: `sends the type ${name}, which visitors may not send.`,
      fix: `Name one that they may, such as ${nearestForm(config, name)}.`,
    };
  if (type.captcha && !/captcha|turnstile/i.test(page))
    return {
      finding: `has no captcha, which ${name} requires.`,
      fix: "Add the provider's widget to the form.",
    };
  const isPlainToo = /\saction=/i.test(tag);
  if (isPlainToo && /\stype=["']?file\b/i.test(markup) && !/multipart\/form-data/i.test(tag))
    return {
      finding: "has a file input, and without JavaScript sends only the file's name.",
      fix: 'Give the form enctype="multipart/form-data".',
    };
  const missing = missingInputs(type, markup);
  if (!missing.length) return undefined;
  return {
    finding: `has no input for ${missing.join(', ')}, which ${name} requires.`,
    fix: 'Add it to the form. Or delete the page, and `hookpost init` writes it anew.',
  };
}

function missingInputs({ fields }: MessageType, markup: string): string[] {
  const inputs = [...markup.matchAll(/\sname=(?:"([^"]*)"|'([^']*)'|([^\s>]+))/g)].map((match) =>
    keyOf(match[1] ?? match[2] ?? match[3] ?? ''),
  );
  const required = fields.filter((field) => field.required === true).map(({ name }) => name);
  return required.filter((name) => !inputs.includes(keyOf(name)));
}
