import { mkdir, realpath, rename, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { codeOf } from '../../support/errors.js';

/** False when the file exists, which is then left as it is. */
export async function writeNew(path: string, text: string | Buffer): Promise<boolean> {
  await mkdir(dirname(path), { recursive: true });
  return writeFile(path, text, { flag: 'wx' }).then(
    () => true,
    (error) => (codeOf(error) === 'EEXIST' ? false : Promise.reject(error)),
  );
}

/** Replaces a file in one step, so that a full disk cannot leave half of an owner's rules. */
export async function writeWhole(path: string, text: string | Buffer): Promise<void> {
  if (await writeNew(path, text)) return;
  const target = await realpath(path);
  await writeFile(`${target}.tmp`, text);
  await rename(`${target}.tmp`, target);
}
