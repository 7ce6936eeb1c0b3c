import { readFileSync } from 'node:fs';

// Two levels up is the package's root from src/ and from dist/ alike.
const manifest = new URL('../../package.json', import.meta.url);

let known: string | undefined;

export function version(): string {
  known ??= String(JSON.parse(readFileSync(manifest, 'utf8')).version);
  return known;
}
