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
    outdir: FOLDER,
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'node',
    target: 'node20',
    external: Object.keys(dependencies).filter((name) => !INCLUDED.includes(name)),
    metafile: true,
    // Some are CommonJS, and require Node's own modules.
    banner: { js: 'const require = process.getBuiltinModule;' },
  });
  const packages = Object.keys(metafile.inputs).flatMap((file) => file.match(PACKAGE_FOLDER) ?? []);
  writeFileSync(`${FOLDER}/LICENSES.txt`, [...new Set(packages)].map(licenceOf).join('\n'));
}

function licenceOf(folder) {
  const file = readdirSync(folder).find((name) => /^licen[cs]e/i.test(name));
  return `${folder.split('node_modules/').at(-1)}\n\n${readFileSync(`${folder}/${file}`, 'utf8')}`;
}
