import { existsSync } from 'node:fs';
import { appendFile } from 'node:fs/promises';
import { FILE_NAMES, loadConfig, parseConfig } from '../../config/load.js';
import { readOptional } from '../../config/reading/file.js';
import { answersOf, type Given } from '../init/answers.js';
import { changesNeeded, earlierAnswers } from '../init/kept.js';
import { nextSteps } from '../init/steps.js';
import { envExample, formPage, settingsFile } from '../init/templates.js';
import type { Invocation } from '../invocation.js';
import { writeNew } from '../project/files.js';
import { projectAbove } from '../project/find.js';
import { generateFiles } from '../project/generated.js';
import { CONTACT_PAGE } from '../project/pages.js';
import { note, print } from '../terminal.js';

const IGNORED = ['.env', '.hookpost/', 'node_modules/'];

export async function run({ options }: Invocation<Given & { yes?: boolean }>) {
  const file = options.config ?? FILE_NAMES.find((name) => existsSync(name)) ?? 'hookpost.yaml';
  const own = existsSync(file) ? await loadConfig({ file }) : undefined;
  const above = own ? undefined : await projectAbove(process.cwd());
  if (above) note(`Warning: ${above} is a project already. This starts another one inside it.`);
  const answers = await answersOf(options, await earlierAnswers(own));
  // The form and the rules follow the settings that will apply, which may be the owner's own.
  const config = own ?? parseConfig(settingsFile(answers), process.env, file);
  const generated = answers.queue === 'firestore' ? await generateFiles(config) : undefined;
  const files = [
    { path: file, text: settingsFile(answers) },
    { path: '.env.example', text: envExample(answers) },
    { path: CONTACT_PAGE, text: await formPage(config, answers) },
    ...(generated?.files ?? []),
  ];
  for (const { path, text } of files)
    print((await writeNew(path, text)) ? `Wrote ${path}` : `Kept ${path}, which exists`);
  await ignore();
  for (const warning of [...config.warnings, ...(generated?.warnings ?? [])]) note(`Warning: ${warning}`);

  const changes = await changesNeeded(answers, file, config);
  if (changes.length)
    print(
      `\nThe files that were kept do not have your answers. Change these lines yourself:\n  ${changes.join('\n  ')}`,
    );
  print(`\n${nextSteps(answers, config)}`);
}

async function ignore(): Promise<void> {
  const text = (await readOptional('.gitignore'))?.text ?? '';
  const present = text.split('\n').map((line) => line.trim().replace(/^\/|\/$/g, ''));
  const missing = IGNORED.filter((entry) => !present.includes(entry.replace(/\/$/, '')));
  if (!missing.length) return;
  await appendFile('.gitignore', `${text && !text.endsWith('\n') ? '\n' : ''}${missing.join('\n')}\n`);
  print(`Added ${missing.join(', ')} to .gitignore`);
}
