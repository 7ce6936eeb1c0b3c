// What `deploy` must be told: the project, and where a new database is to be.
import type { Config } from '../../config/config.js';
import { mistake } from '../../support/errors.js';
import { projectIdOf } from '../init/answers.js';
import { firestorePages, isPlaceholder } from '../project/pages.js';
import { askUntil, canAsk } from '../questions.js';
import { note } from '../terminal.js';
import type { Remote } from './remote.js';

export interface Options {
  project?: string;
  location?: string;
  script?: string;
  dryRun?: boolean;
  yes?: boolean;
}

export async function projectOf(config: Config, { project }: Options): Promise<string> {
  const ofPages = (await firestorePages()).map(({ projectId }) => projectId);
  const named = [project, config.env.firebaseProjectId, ...ofPages].find((id) => id && !isPlaceholder(id));
  if (!named) throw mistake('No Firebase project is named. Give --project, or set FIREBASE_PROJECT_ID.');
  return projectIdOf(named, project ? '--project' : 'The project');
}

export async function locationOf(remote: Remote, { location, dryRun, yes }: Options): Promise<string> {
  if (location) return location;
  if (dryRun) return 'a location that you choose';
  const why = `${remote.project} has no database yet, and the location of one cannot be changed later.`;
  if (yes || !canAsk())
    throw mistake(
      `${why} Give --location. They are listed by: npx firebase-tools firestore:locations --project ${remote.project}`,
    );
  const locations = await remote.locations();
  note(`${why} eur3 is Europe, and nam5 the United States.\nAll of them: ${locations.join(', ')}`);
  return askUntil((answer) => {
    const location = answer.toLowerCase();
    if (locations.includes(location)) return location;
    throw mistake('That is not one of them.');
  }, 'Location of the database?');
}
