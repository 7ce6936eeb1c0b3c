// The project's own files after a deploy: what `generate` writes, with the live rules and the public settings in them.
import type { Config } from '../../config/config.js';
import { readBytes } from '../../config/reading/file.js';
import { mergeRules } from '../../relay/rules/merge.js';
import { generateFiles } from '../project/generated.js';
import { firestorePages, NO_API_KEY, NO_PROJECT_ID } from '../project/pages.js';

export interface Deployed {
  project: string;
  apiKey: string;
  rules: string;
}

interface Change {
  path: string;
  content: string | Buffer;
}

/** Only the files that would change. Writes nothing. */
export async function localChanges(config: Config, deployed: Deployed, scriptPath: string | undefined) {
  const { files, problems, warnings } = await generateFiles(config, scriptPath);
  const changes: Change[] = [];
  for (const { role, path, text, existing } of files) {
    let content = text;
    if (role === 'rules' && !isSame(text, deployed.rules)) {
      // A deploy by hand from a file that lacks the live rules would delete them.
      if (isSame(text, mergeRules(config).text)) content = deployed.rules;
      else
        warnings.push(
          `Your own rules in ${path} differ from the live ones. Both stay as they are, and Hookpost's block goes into each.`,
        );
    }
    if (content !== existing) changes.push({ path, content });
  }

  const unfilled = ['.env.example'];
  for (const { file, script, projectId } of await firestorePages()) {
    if (projectId === deployed.project || projectId === NO_PROJECT_ID) unfilled.push(file);
    else warnings.push(`${file}:${script.line} writes to the project ${projectId}, so it is left as it is.`);
  }
  for (const path of unfilled) changes.push(...(await filledIn(path, deployed)));
  return { changes, warnings: [...problems, ...warnings] };
}

function isSame(rules: string, other: string): boolean {
  const plain = (text: string) => text.replaceAll('\r\n', '\n').trim();
  return plain(rules) === plain(other);
}

/** As Latin-1, every other byte stays what it was. */
async function filledIn(path: string, { project, apiKey }: Deployed): Promise<Change[]> {
  const before = (await readBytes(path))?.toString('latin1') ?? '';
  const after = before.replaceAll(NO_PROJECT_ID, project).replaceAll(NO_API_KEY, apiKey);
  return after === before ? [] : [{ path, content: Buffer.from(after, 'latin1') }];
}
