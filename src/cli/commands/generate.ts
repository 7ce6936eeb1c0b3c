import { checkForms } from '../doctor/page/local.js';
import { configOf, type Invocation } from '../invocation.js';
import { closedTypes, publishFirst, typesWithoutUploads } from '../project/direct-types.js';
import { writeWhole } from '../project/files.js';
import { deployCommand, LOG_IN } from '../project/firebase.js';
import { generateFiles, scriptPathOf } from '../project/generated.js';
import { readPages } from '../project/pages.js';
import { note, print } from '../terminal.js';

export async function run(invocation: Invocation<{ script?: string }>) {
  const config = await configOf(invocation);
  const { files, problems, warnings } = await generateFiles(config, scriptPathOf(invocation.options.script));
  for (const { path, text, existing } of files) {
    if (text !== existing) await writeWhole(path, text);
    print(`${text === existing ? 'Unchanged' : 'Wrote'} ${path}`);
  }
  for (const line of closedTypes(config)) print(line);
  for (const warning of [...typesWithoutUploads(config), ...warnings]) note(`Warning: ${warning}`);
  const pages = await readPages();
  for (const { finding, fix } of pages.flatMap((page) => checkForms(config, page)))
    note(`Warning: ${finding} ${fix}`);
  for (const problem of problems) note(`Error: ${problem}`);
  if (problems.length) {
    note('Rules are OR-ed, so do not deploy these until that is corrected.');
    return 1;
  }
  const projectId =
    config.env.firebaseProjectId ?? pages.find((page) => page.projectId !== undefined)?.projectId;
  for (const line of publishFirst(config)) note(line);
  note(
    `Deploy with: npx hookpost deploy\nOr by hand, replacing the live rules: ${LOG_IN}\nand then: ${deployCommand(projectId)}`,
  );
  return 0;
}
