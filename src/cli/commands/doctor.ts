import { plural } from '../../support/text.js';
import { examine } from '../doctor/examine.js';
import type { Invocation } from '../invocation.js';
import { print, printJson, printTable } from '../terminal.js';

export async function run({ options }: Invocation<{ sendTest?: boolean; json?: boolean }>) {
  const checks = await examine(options.config, options.sendTest ?? false);
  const failed = checks.filter(({ result }) => result === 'FAIL').length;
  if (options.json) printJson(checks);
  else {
    printTable(
      checks.map(({ result, name, finding, fix }) => [
        result,
        name,
        fix ? `${finding}\nFix: ${fix}` : finding,
      ]),
    );
    const warned = checks.filter(({ result }) => result === 'warn').length;
    const passed = `All checks passed${warned ? `, with ${plural(warned, 'warning')}` : ''}.`;
    print(failed ? `\n${failed} of ${checks.length} checks did not pass.` : `\n${passed}`);
  }
  return failed ? 1 : 0;
}
