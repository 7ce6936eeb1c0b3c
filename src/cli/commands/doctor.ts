import { parseDuration } from '../../support/duration.js';
import { mistake } from '../../support/errors.js';
import { plural } from '../../support/text.js';
import { examine } from '../doctor/examine.js';
import type { VisitorOptions } from '../doctor/visitor/walk.js';
import type { Invocation } from '../invocation.js';
import { print, printJson, printTable } from '../terminal.js';

type Options = Partial<
  Record<'sendTest' | 'asVisitor' | 'json', boolean> & Record<'type' | 'apiKey' | 'appCheck' | 'wait', string>
>;

export async function run({ options }: Invocation<Options>) {
  const { config: file, sendTest = false } = options;
  const checks = await examine({ file, sendTest, asVisitor: visitorOptions(options) });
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
    if (!failed && !options.asVisitor)
      print("`hookpost doctor --as-visitor` proves that a visitor's message arrives.");
  }
  return failed ? 1 : 0;
}

function visitorOptions({
  asVisitor,
  type,
  apiKey,
  appCheck,
  wait: given,
}: Options): VisitorOptions | undefined {
  if (!asVisitor && (type ?? apiKey ?? appCheck ?? given) !== undefined)
    throw mistake('--type, --wait, --api-key and --app-check need --as-visitor.');
  const wait = given === undefined ? undefined : parseDuration(given);
  if (given !== undefined && wait === undefined)
    throw mistake(`--wait must be a duration such as 30s or 10m, and not "${given}".`);
  return asVisitor ? { type, apiKey, appCheck, wait } : undefined;
}
