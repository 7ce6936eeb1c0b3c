// Bundles the `hookpost` command, because Node spends much of a short run on finding and linking hundreds of files.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';

/** Nearly every command loads these. All other packages are loaded from node_modules. */
const INCLUDED = ['commander', 'dotenv', 'node-cron', 'pino', 'yaml', 'zod'];
/** Two levels below the package's root, where the sources that read its files expect to be. */
const FOLDER = 'dist/bin';
const PACKAGE_FOLDER = /.*node_modules\/(?:@[^/]+\/)?[^/]+/;

export async function bundleCommand() {
  const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
  const { metafile } = await build({
    entryPoints: ['src/cli/main.ts'],
    outfile: `${FOLDER}/main.cjs`,
    bundle: true,
    // In one ES module, every package would be loaded at the start. Here each is when its first user is.
    format: 'cjs',
    supported: { 'dynamic-import': false },
    define: { 'import.meta.url': 'bundleUrl' },
    banner: { js: `'use strict';\nconst bundleUrl = require('node:url').pathToFileURL(__filename).href;` },
    // Node reads all of it at every start. Names are kept, for stack traces.
    minifyWhitespace: true,
    minifySyntax: true,
    lineLimit: 200,
    platform: 'node',
    target: 'node20',
    external: Object.keys(dependencies).filter((name) => !INCLUDED.includes(name)),
    metafile: true,
  });
  const packages = Object.keys(metafile.inputs).flatMap((file) => file.match(PACKAGE_FOLDER) ?? []);
  writeFileSync(`${FOLDER}/LICENSES.txt`, [...new Set(packages)].map(licenceOf).join('\n'));
}

function licenceOf(folder) {
  const file = readdirSync(folder).find((name) => /^licen[cs]e/i.test(name));
  return `${folder.split('node_modules/').at(-1)}\n\n${readFileSync(`${folder}/${file}`, 'utf8')}`;
}
