import { appendFile } from 'node:fs/promises';
import { readOptional } from '../../config/file.js';
import { parseConfig } from '../../config/load.js';
import { oneOf, publicUrl } from '../arguments.js';
import type { Invocation } from '../invocation.js';
import { writeNew } from '../project/files.js';
import { generateFiles } from '../project/generated.js';
import { type Answers, envExample, formPage, nextSteps, settingsFile } from '../project/templates.js';
import { ask, canAsk, print } from '../terminal.js';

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
  const unmerged =
    generated?.files.some(({ text, existing }) => existing !== undefined && existing !== text) ?? false;
  print(`\n${nextSteps(answers, unmerged)}`);
}

async function answersOf(options: Options): Promise<Answers> {
  const answer = async (given: string | undefined, question: string, fallback: string) =>
    given ?? (options.yes || !canAsk() ? fallback : ask(question, fallback));
  const where = 'Keep messages in sqlite (one machine of yours) or firestore (no back end)?';
  const queue = oneOf(
    '--queue',
    await answer(options.queue ?? (options.projectId && 'firestore'), where, 'sqlite'),
    ['sqlite', 'firestore'],
  );
  if (queue === 'firestore') {
    const projectId = await answer(options.projectId, 'Firebase project id?', 'YOUR-PROJECT-ID');
    return {
      queue,
      projectId,
      apiKey: await answer(options.apiKey, "The project's web API key?", 'YOUR-WEB-API-KEY'),
    };
  }
  const site = publicUrl(
    await answer(options.origin, 'Address of the site with the form?', 'http://localhost:8000'),
    '--origin',
  );
  const url = publicUrl(
    await answer(options.url, 'Address that Hookpost will have?', 'http://localhost:3000'),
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
