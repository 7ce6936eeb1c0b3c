// Bundles the `hookpost` command, because Node spends much of a short run on finding and linking hundreds of files.
import { readFileSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';

/** Every command loads these, and each has many files. All other packages are loaded from node_modules. */
const INCLUDED = ['zod', 'yaml'];
/** Two levels below the package's root, where the sources that read its files expect to be. */
const FOLDER = 'dist/bin';

export async function bundleCommand() {
  const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
  await build({
    entryPoints: ['src/cli/main.ts'],
    outdir: FOLDER,
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'node',
    target: 'node20',
    external: Object.keys(dependencies).filter((name) => !INCLUDED.includes(name)),
    // yaml is CommonJS, and requires Node's own modules.
    banner: { js: 'const require = process.getBuiltinModule;' },
  });
  const licences = INCLUDED.map(
    (name) => `${name}\n\n${readFileSync(`node_modules/${name}/LICENSE`, 'utf8')}`,
  );
  writeFileSync(`${FOLDER}/LICENSES.txt`, licences.join('\n'));
}
