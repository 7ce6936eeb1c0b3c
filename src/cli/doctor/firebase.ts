import type { Config } from '../../config/config.js';
import type { Query } from '../../queue/query.js';
import type { Store } from '../../queue/store.js';
import { messageOf } from '../../support/errors.js';
import { redeployCure } from '../project/firebase.js';
import { generateFiles } from '../project/generated.js';
import { type Check, fail, pass, warn } from './check.js';

export function checkKey({ env }: Config): Check[] {
  const project = env.serviceAccount?.projectId;
  if (!project || project === env.firebaseProjectId) return [];
  return [
    warn(
      'credentials',
      `The key is project ${project}'s, not ${env.firebaseProjectId}'s.`,
      'Check FIREBASE_PROJECT_ID.',
    ),
  ];
}

/** Reads the files. What is deployed is for `--as-visitor` to try. */
export async function checkGenerated(config: Config): Promise<Check[]> {
  const again = redeployCure(config.env.firebaseProjectId);
  try {
    const { files, problems, warnings } = await generateFiles(config);
    const checks = files.flatMap(({ role, path, text, existing }) => {
      if (role === 'firebase' || (role === 'script' && existing === undefined)) return [];
      const name = `${role} file`;
      return text === existing
        ? pass(name, `${path} is current`)
        : fail(name, `${path} is ${existing ? 'out of date' : 'missing'}.`, again);
    });
    return [
      ...checks,
      ...problems.map((problem) => fail('other rules', problem)),
      ...warnings.map((warning) => warn('other rules', warning, 'Change the file, and deploy it again.')),
    ];
  } catch (error) {
    return [fail('rules file', messageOf(error), again)];
  }
}

/** Runs each query that needs a composite index, and the postman's own. */
export async function checkIndexes(config: Config, store: Store): Promise<Check> {
  try {
    await store.oldestPending();
    const queries: Query[] = [
      { order: 'newest', state: 'failed' },
      { order: 'newest', state: 'delivered' },
      ...[...config.destinations.keys()].map((destination) => ({ order: 'due' as const, destination })),
    ];
    for (const query of queries) for await (const _ of store.find({ ...query, expected: 1 })) break;
    return pass(
      'indexes',
      config.env.firestoreEmulator ? 'the emulator asks for none' : 'every query has its index',
    );
  } catch (error) {
    return fail('indexes', messageOf(error));
  }
}
