// Bundles the script that a page loads with one tag, once for each set of features that settings may need.
import { writeFileSync } from 'node:fs';
import { build } from 'esbuild';
import { minify } from 'terser';

const replacing = (filter, contents) => ({
  name: filter.source,
  setup: ({ onLoad }) => onLoad({ filter }, () => ({ contents })),
});

/** Most types have only texts, and their script does without the other kinds' readers. */
const textKindsOnly = replacing(
  /kinds[\\/]index\.ts$/,
  `import { fileReader } from './file.js';
  import { textReader as text } from './text.js';
  export const READERS = { text, email: text, url: text, tel: text, file: fileReader };`,
);

const withoutDates = replacing(/kinds[\\/]date\.ts$/, 'export const date = 0, dateReader = 0;');

const KINDS = { '-text': textKindsOnly, '': withoutDates, '-dates': undefined };

const withoutCaptcha = replacing(
  /browser[\\/]captcha\.ts$/,
  `export function withRelayTypes(options, usual) { return usual; }
  export function withoutToken(entries) { return entries; }
  export function renewToken() {}`,
);

const withoutFiles = replacing(
  /(browser[\\/]files|page[\\/]file-feedback|kinds[\\/]file)\.ts$/,
  `export function takeFiles(options, type, entries) { return [entries]; }
  export function showingProgress() {}
  export function takeOutRefused() {}
  export function limitOf() {}
  export const file = 0, fileReader = 0;`,
);

const withoutProofs = replacing(
  /browser[\\/]proof[\\/]\w+\.ts$/,
  `export const ACCEPT = 'application/json';
  export function withProofs(options, deliver) { return deliver; }
  export function takePreparedId() {}
  export function withoutProof(entries) { return entries; }
  export function proofFields() {}
  export function proveOnTouch() {}`,
);

async function bundle(file, plugins) {
  const { outputFiles } = await build({
    entryPoints: ['src/relay/browser/page/script.ts'],
    bundle: true,
    format: 'iife',
    target: 'es2022',
    minifySyntax: true,
    write: false,
    plugins,
  });
  // terser's output gzips smaller than esbuild's own, and the script has 7 KB in all.
  const { code } = await minify(outputFiles[0].text, {
    ecma: 2020,
    module: true,
    compress: { passes: 3, pure_getters: true, unsafe_arrows: true, lhs_constants: false },
    format: { ascii_only: true },
  });
  writeFileSync(file, code);
}

export async function bundleScript() {
  for (const [kinds, leavingOut] of Object.entries(KINDS))
    for (const captcha of ['', '-captcha'])
      for (const files of ['', '-files'])
        for (const proof of ['', '-proof']) {
          const plugins = [
            leavingOut,
            !captcha && withoutCaptcha,
            !files && withoutFiles,
            !proof && withoutProofs,
          ];
          await bundle(`dist/hookpost${kinds}${captcha}${files}${proof}.js`, plugins.filter(Boolean));
        }
}
