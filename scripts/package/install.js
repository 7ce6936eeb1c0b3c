// What the check takes from npm: Hookpost from each source, and each Node.
import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { launch, ROOT } from '../../test/support/process.js';

/** Ends whatever is still being installed, and waits for that. */
export const stopInstalling = () => Promise.all(started.map((running) => running.stop()));

const started = [];

async function npm(cwd, ...args) {
  const running = launch(['npm', ...args], { cwd, env: process.env });
  started.push(running);
  const { status, stdout, stderr } = await running.done;
  if (status !== 0) throw new Error(`npm ${args.join(' ')}\n${stdout}${stderr}`);
}

async function install(folder, what, manifest) {
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, 'package.json'), JSON.stringify(manifest));
  await npm(folder, 'install', '--no-audit', '--no-fund', what);
}

/** Each installs Hookpost in a new folder. */
export const SOURCES = {
  async tarball(folder) {
    mkdirSync(folder);
    await npm(ROOT, 'pack', '--pack-destination', folder);
    await install(folder, join(folder, readdirSync(folder)[0]), { type: 'module' });
  },
  git: (folder) => install(folder, `git+${pathToFileURL(ROOT)}`, { type: 'module' }),
};

/** Gives the folder of its binary, which the package's script takes from the registry too. */
export async function installNode(folder, version) {
  await install(folder, `node@${version}`, { allowScripts: { node: true } });
  return join(folder, 'node_modules/node/bin');
}
