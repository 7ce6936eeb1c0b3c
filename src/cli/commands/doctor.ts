import { mistake } from '../../support/errors.js';
import { plural } from '../../support/text/text.js';
import { parseDuration } from '../../support/units/duration.js';
import type { Check } from '../doctor/check.js';
import { examine } from '../doctor/examine.js';
import type { VisitorOptions } from '../doctor/visitor/walk.js';
import type { Invocation } from '../invocation.js';
import { print, printJson, printTable } from '../terminal.js';

type Options = Partial<
  Record<'sendTest' | 'asVisitor' | 'json', boolean> &
    Record<'type' | 'apiKey' | 'appCheck' | 'wait', string> & { page: string[] }
>;

export async function run({ options }: Invocation<Options>) {
  const { config: file, sendTest = false, page: pages = [] } = options;
  const checks = await examine({ file, sendTest, pages, asVisitor: visitorOptions(options) });
  if (options.json) printJson(checks);
  else printReport(checks, options);
  return checks.some(({ result }) => result === 'FAIL') ? 1 : 0;
}

function printReport(checks: Check[], { asVisitor, page }: Options): void {
  printTable(
    checks.map(({ result, name, finding, fix }) => [result, name, fix ? `${finding}\nFix: ${fix}` : finding]),
  );
  const failed = checks.filter(({ result }) => result === 'FAIL').length;
  const warned = checks.filter(({ result }) => result === 'warn').length;
  if (failed) {
    print(`\n${failed} of ${checks.length} checks did not pass.`);
    return;
  }
  print(`\nAll checks passed${warned ? `, with ${plural(warned, 'warning')}` : ''}.`);
  if (!asVisitor && !page) print("`hookpost doctor --as-visitor` proves that a visitor's message arrives.");
}

function visitorOptions({ asVisitor, type, apiKey, appCheck, wait }: Options): VisitorOptions | undefined {
  if (asVisitor) return { type, apiKey, appCheck, wait: wait === undefined ? undefined : waitOf(wait) };
  if ([type, apiKey, appCheck, wait].some((given) => given !== undefined))
    throw mistake('--type, --wait, --api-key and --app-check need --as-visitor.');
  return undefined;
}

function waitOf(given: string): number {
  const wait = parseDuration(given);
  if (wait !== undefined) return wait;
  throw mistake(`--wait must be a duration such as 30s or 10m, and not "${given}".`);
}
