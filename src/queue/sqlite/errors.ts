import { codeOf, HookpostError, messageOf } from '../../support/errors.js';
import { notAQueue } from './schema.js';

const PERMISSIONS = 'Check that this user may write to the file and its folder, or set HOOKPOST_DB.';

const CURES: [code: RegExp, cause: string, cure: string][] = [
  [/^(SQLITE_FULL|ENOSPC|EDQUOT)/, 'the disk is full', 'Free some space, then run `hookpost purge`.'],
  [/^SQLITE_IOERR/, 'the disk refused a read or write', 'Check that the disk is healthy and not full.'],
  [/^SQLITE_(BUSY|LOCKED)/, 'another process keeps it locked', 'Close that program, or end its transaction.'],
  [/^SQLITE_CORRUPT/, 'the file is damaged', 'Restore a backup, or try .recover in the sqlite3 shell.'],
  [/^(SQLITE_(READONLY|CANTOPEN|PERM)|EACCES|EPERM|EROFS)/, 'it is not writable', PERMISSIONS],
  [/^(EISDIR|ENOTDIR|EEXIST)/, 'the path is not that of a file', 'Set HOOKPOST_DB to a file name.'],
];

export function isBusy(error: unknown): boolean {
  return /^SQLITE_(BUSY|LOCKED)/.test(String(codeOf(error)));
}

/** A storage error as its cause and its cure. */
export function explain(error: unknown, file: string): HookpostError {
  if (error instanceof HookpostError) return error;
  const code = String(codeOf(error));
  if (code === 'SQLITE_NOTADB') return notAQueue(file);
  const [, cause, cure] = CURES.find(([pattern]) => pattern.test(code)) ?? [
    code,
    messageOf(error),
    PERMISSIONS,
  ];
  return new HookpostError('QUEUE_UNAVAILABLE', `Cannot use the SQLite queue ${file}: ${cause}. ${cure}`, {
    cause: error,
  });
}
