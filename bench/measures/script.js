import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';
import { parseConfig } from '../../dist/config/load.js';
import { browserScript } from '../../dist/relay/browser-script.js';
import { ROOT } from '../../test/support/process.js';

export const title = 'The browser script, gzipped bytes';

const WITH_PROOF = 'types: { contact: { proof: true }, feedback: {}, bug: {}, feature: {}, slack: {} }';

const scriptSize = (settings) => gzipSync(browserScript(parseConfig(settings, {}))).length;

/** What a page imports to sign in anonymously, commit two documents and read one. */
async function sdkSize(firestore) {
  const contents = `export { initializeApp } from 'firebase/app';
    export { getAuth, signInAnonymously } from 'firebase/auth';
    export { doc, getDoc, getFirestore, serverTimestamp, writeBatch } from '${firestore}';`;
  const options = {
    stdin: { contents, resolveDir: ROOT },
    bundle: true,
    minify: true,
    format: 'esm',
    write: false,
  };
  return gzipSync((await build(options)).outputFiles[0].contents).length;
}

export const round = async () => ({
  Hookpost: scriptSize(''),
  'Hookpost, with proof': scriptSize(WITH_PROOF),
  'Firebase SDK': await sdkSize('firebase/firestore'),
  'Firebase SDK, lite': await sdkSize('firebase/firestore/lite'),
});

export const targets = [
  { of: 'Hookpost', most: 7000 },
  { of: 'Hookpost, with proof', most: 8000 },
];
