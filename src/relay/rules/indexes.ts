import { type Config, sharedCollection, sourceTypes, takesFiles } from '../../config/config.js';
import { mistake } from '../../support/errors.js';
import { isRecord } from '../../support/text/json.js';
import { parseJsonFile } from '../../support/text/json-file.js';

type Entry = Record<string, unknown>;

const FILTERED = ['read', 'hookpost.state', 'hookpost.mark.as'];

/** Delivery needs none of the composite indexes; `status`, `list` and the inbox do. */
function wanted(config: Config): Record<'indexes' | 'fieldOverrides', Entry[]> {
  const { collection: collectionGroup } = config.queue;
  const byTime = (order: string, ...fieldPaths: string[]) => ({
    collectionGroup,
    queryScope: 'COLLECTION',
    fields: [
      ...fieldPaths.map((fieldPath) => ({ fieldPath, order: 'ASCENDING' })),
      { fieldPath: 'createdAt', order },
    ],
  });
  const unindexed = ['payload', 'payloadJson', 'extra', 'extraJson', 'hookpost.to', 'hookpost.history'];
  if (sourceTypes(config).length) unindexed.push('eventJson');
  const unindexedShared = takesFiles(config) ? ['json', 'bytes'] : ['json'];
  return {
    indexes: [
      ...FILTERED.map((field) => byTime('DESCENDING', field)),
      byTime('ASCENDING', 'hookpost.state'),
      byTime('DESCENDING', 'read', 'hookpost.state'),
      byTime('DESCENDING', 'type'),
      ...FILTERED.map((field) => byTime('DESCENDING', 'type', field)),
    ],
    fieldOverrides: [
      ...unindexed.map((fieldPath) => ({ collectionGroup, fieldPath, indexes: [] })),
      ...unindexedShared.map((fieldPath) => ({
        collectionGroup: sharedCollection(config),
        fieldPath,
        indexes: [],
      })),
    ],
  };
}

/** The owner's index file with what Hookpost needs added. One that has it all is returned as it is. */
export function mergeIndexes(config: Config, existing = '', file = 'firestore.indexes.json'): string {
  const merged = existing.trim() ? parseJsonFile(file, existing, { comments: true }) : {};
  const isList = (list: unknown = []) => Array.isArray(list) && list.every(isRecord);
  if (!isRecord(merged) || !isList(merged.indexes) || !isList(merged.fieldOverrides)) {
    throw mistake(`${file} is not a valid index file, so it is left as it is.`);
  }
  let added = 0;
  for (const [key, entries] of Object.entries(wanted(config))) {
    const own = (merged[key] ?? []) as Entry[];
    const missing = entries.filter((entry) => !own.some((other) => identity(other) === identity(entry)));
    merged[key] = [...own, ...missing];
    added += missing.length;
  }
  return added ? `${JSON.stringify(merged, null, 2)}\n` : existing;
}

/** The Firebase CLI exports indexes with `__name__` and other defaults spelled out. */
function identity({ collectionGroup, queryScope, fieldPath, fields }: Entry): string {
  const ordered = (Array.isArray(fields) ? fields : []).filter((field) => field?.fieldPath !== '__name__');
  return JSON.stringify([
    collectionGroup,
    queryScope,
    fieldPath,
    ordered.map((field) => [field?.fieldPath, field?.order]),
  ]);
}
