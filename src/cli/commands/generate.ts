import { configOf, type Invocation } from '../invocation.js';
import { writeWhole } from '../project/files.js';
import { generateFiles } from '../project/generated.js';
import { note, print } from '../terminal.js';

export async function run(invocation: Invocation<{ script?: string }>) {
  const { files, problems, warnings } = await generateFiles(
    await configOf(invocation),
    invocation.options.script,
  );
  for (const { path, text, existing } of files) {
    if (text !== existing) await writeWhole(path, text);
    print(`${text === existing ? 'Unchanged' : 'Wrote'} ${path}`);
  }
  for (const warning of warnings) note(`Warning: ${warning}`);
  for (const problem of problems) note(`Error: ${problem}`);
  note(
    problems.length
      ? 'Rules are OR-ed, so do not deploy these until that is corrected.'
      : 'Deploy with: npx firebase-tools deploy --only firestore',
  );
  return problems.length ? 1 : 0;
}
