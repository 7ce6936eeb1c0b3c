import { appendFile } from 'node:fs/promises';
import { readOptional } from '../../config/file.js';
import { parseConfig } from '../../config/load.js';
import { messageOf } from '../../support/errors.js';
import { oneOf, publicUrl } from '../arguments.js';
import type { Invocation } from '../invocation.js';
import { writeNew } from '../project/files.js';
import { generateFiles } from '../project/generated.js';
import { type Answers, envExample, formPage, nextSteps, settingsFile } from '../project/templates.js';
import { ask, canAsk, note, print } from '../terminal.js';

type Options = Partial<Record<'queue' | 'origin' | 'url' | 'projectId' | 'apiKey', string>> & {
  yes?: boolean;
};

const IGNORED = ['.env', '.hookpost/', 'node_modules/'];

export async function run({ options }: Invocation<Options>) {
  const answers = await answersOf(options);
  const file = options.config ?? 'hookpost.yaml';
  // The form and the rules follow the settings that will apply, which may be the owner's own.
  const settings = (await readOptional(file)) ?? settingsFile(answers);
  const config = parseConfig(settings, process.env, file);
  const generated = answers.queue === 'firestore' ? await generateFiles(config) : undefined;
  const files = [
    { path: file, text: settings },
    { path: '.env.example', text: envExample(answers) },
    { path: 'public/contact.html', text: await formPage(config, answers) },
    ...(generated?.files ?? []),
  ];
  for (const { path, text } of files)
    print((await writeNew(path, text)) ? `Wrote ${path}` : `Kept ${path}, which exists`);
  await ignore();
  for (const warning of generated?.warnings ?? []) note(`Warning: ${warning}`);
  const unmerged =
    generated?.files.some(({ text, existing }) => existing !== undefined && existing !== text) ?? false;
  print(`\n${nextSteps(answers, unmerged)}`);
}

async function answersOf(options: Options): Promise<Answers> {
  /** A flag's value, or else the answer to a question, which is asked until `read` takes it. */
  async function answer<Value>(
    [flag, given]: [string, string | undefined],
    question: string,
    fallback: string,
    read: (text: string, source: string) => Value,
  ): Promise<Value> {
    if (given !== undefined || options.yes || !canAsk()) return read(given ?? fallback, flag);
    for (;;) {
      const text = await ask(question, fallback);
      try {
        return read(text, 'The answer');
      } catch (error) {
        note(messageOf(error));
      }
    }
  }

  const queue = await answer(
    ['--queue', options.queue ?? (options.projectId && 'firestore')],
    'Keep messages in sqlite (one machine of yours) or firestore (no back end)?',
    'sqlite',
    (text, source) => oneOf(source, text, ['sqlite', 'firestore'] as const),
  );
  if (queue === 'firestore') {
    return {
      queue,
      projectId: await answer(
        ['--project-id', options.projectId],
        'Firebase project id?',
        'YOUR-PROJECT-ID',
        String,
      ),
      apiKey: await answer(
        ['--api-key', options.apiKey],
        "The project's web API key?",
        'YOUR-WEB-API-KEY',
        String,
      ),
    };
  }
  const site = await answer(
    ['--origin', options.origin],
    'Address of the site with the form?',
    'http://localhost:8000',
    publicUrl,
  );
  const url = await answer(
    ['--url', options.url],
    'Address that Hookpost will have?',
    'http://localhost:3000',
    publicUrl,
  );
  return { queue, origin: new URL(site).origin, url };
}

async function ignore(): Promise<void> {
  const text = (await readOptional('.gitignore')) ?? '';
  const present = text.split('\n').map((line) => line.trim().replace(/^\/|\/$/g, ''));
  const missing = IGNORED.filter((entry) => !present.includes(entry.replace(/\/$/, '')));
  if (!missing.length) return;
  await appendFile('.gitignore', `${text && !text.endsWith('\n') ? '\n' : ''}${missing.join('\n')}\n`);
  print(`Added ${missing.join(', ')} to .gitignore`);
}
