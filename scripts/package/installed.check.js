// Hookpost is installed once from each source, and then used on each Node.
import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { launch, ROOT } from '../../test/support/process.js';
import { installNode, SOURCES, stopInstalling } from './install.js';
import { newProject } from './project.js';
import { USES } from './uses.js';

/** The first is the oldest that `engines` allows. */
const NODES = ['20.19.0', '24.21.0'];

const TYPED = `import { loadConfig, openQueue } from 'hookpost';
import { createClient } from 'hookpost/browser';
const queue = await openQueue(await loadConfig());
const { id }: { id: string } = await queue.enqueue({ type: 'contact', payload: { message: 'Typed' } });
// @ts-expect-error: this fails to fail if the types are missing
createClient({ endpoint: 'http://127.0.0.1', throttle: id });
`;

const folder = mkdtempSync(join(tmpdir(), 'hookpost-package-'));

// All installs start at once, and each suite waits for its own.
const installs = Object.fromEntries([
  ...Object.entries(SOURCES).map(([source, install]) => [source, install(join(folder, source))]),
  ...NODES.map((version) => [version, installNode(join(folder, version), version)]),
]);
const settled = Promise.allSettled(Object.values(installs));

afterAll(async () => {
  await stopInstalling();
  await settled;
  rmSync(folder, { recursive: true, force: true });
});

describe.each(Object.keys(SOURCES))('installed from %s', (source) => {
  const installation = join(folder, source);
  beforeAll(() => installs[source]);

  test('it has its types, and not the tools that develop it', async () => {
    expect(existsSync(join(installation, 'node_modules/firebase-tools'))).toBe(false);
    writeFileSync(join(installation, 'typed.ts'), TYPED);
    const tsc = [process.execPath, `${ROOT}node_modules/typescript/bin/tsc`];
    const args = '--noEmit --strict --module nodenext --types node typed.ts'.split(' ');
    const result = await launch([...tsc, ...args], { cwd: installation }).done;
    expect(result).toMatchObject({ status: 0, stdout: '' });
  });

  describe.each(NODES)('on Node %s', (version) => {
    const node = { version };
    beforeAll(async () => {
      node.folder = await installs[version];
    });

    test.each(Object.entries(USES))('%s', (_, use) => use(newProject(installation, node)));
  });
});
