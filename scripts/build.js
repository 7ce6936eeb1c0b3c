// Compiles src/ to dist/, and bundles the command and the browser script.
import { spawnSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { bundleCommand } from './bundle-command.js';
import { bundleScript } from './bundle-script.js';

rmSync('dist', { recursive: true, force: true });
const { status } = spawnSync(process.execPath, ['node_modules/typescript/bin/tsc'], { stdio: 'inherit' });
if (status !== 0) process.exit(1);
await Promise.all([bundleCommand(), bundleScript()]);
