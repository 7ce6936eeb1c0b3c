import { type Config, sharedCollection, sourceTypes, takesFiles } from '../../config/config.js';
import { mistake } from '../../support/errors.js';
import { isRecord } from '../../support/text/json.js';
import { parseJsonFile } from '../../support/text/json-file.js';

type Entry = Record<string, unknown>;

/** As an index file has them. */
export type Indexes = Record<'indexes' | 'fieldOverrides', Entry[]>;

const FILTERED = ['read', 'hookpost.state', 'hookpost.mark.as'];

/** Delivery needs none of the composite indexes; `status`, `list` and the inbox do. */
function wanted(config: Config): Indexes {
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
  const own = { indexes: merged.indexes ?? [], fieldOverrides: merged.fieldOverrides ?? [] } as Indexes;
  const missing = missingIndexes(config, own);
  if (!countIndexes(missing)) return existing;
  merged.indexes = [...own.indexes, ...missing.indexes];
  merged.fieldOverrides = [...own.fieldOverrides, ...missing.fieldOverrides];
  return `${JSON.stringify(merged, null, 2)}\n`;
}

/** What Hookpost needs beyond these. A field that has an override of the owner's keeps it. */
export function missingIndexes(config: Config, own: Indexes | undefined): Indexes {
  const all = wanted(config);
  const missing = (key: keyof Indexes) =>
    all[key].filter((entry) => !own?.[key].some((other) => identity(other) === identity(entry)));
  return { indexes: missing('indexes'), fieldOverrides: missing('fieldOverrides') };
}

export function countIndexes({ indexes, fieldOverrides }: Indexes): number {
  return indexes.length + fieldOverrides.length;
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
