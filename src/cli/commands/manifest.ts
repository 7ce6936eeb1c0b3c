import { manifestFor } from '../../slack-app/manifest.js';
import { publicUrl } from '../arguments.js';
import type { Invocation } from '../invocation.js';
import { printJson } from '../terminal.js';

export async function run({ options }: Invocation<{ url?: string }>) {
  printJson(manifestFor(publicUrl(options.url)));
}
