import type { Config } from '../../config/config.js';
import { messageOf, mistake } from '../../support/errors.js';
import { type Options, projectOf } from '../deploy/answers.js';
import type { Deployed } from '../deploy/local-files.js';
import { planFor, type Step } from '../deploy/plan.js';
import { Remote } from '../deploy/remote.js';
import { numbered, stepsAfterDeploy } from '../init/steps.js';
import { configOf, type Invocation } from '../invocation.js';
import { agrees, needTerminal } from '../questions.js';
import { note, print } from '../terminal.js';

export async function run(invocation: Invocation<Options>) {
  const { options } = invocation;
  const config = await configOf(invocation);
  const remote = await Remote.open(await projectOf(config, options), config.queue.databaseId);
  const plan = await planFor(config, remote, options);
  if ('obstacles' in plan) {
    for (const obstacle of plan.obstacles) note(`Error: ${obstacle}`);
    note('Nothing was changed. Correct that in the live project, and run `hookpost deploy` again.');
    return 1;
  }

  const { steps, difference, warnings, deployed } = plan;
  if (difference) print(difference);
  for (const warning of warnings) note(`Warning: ${warning}`);
  const place = `${remote.project}${remote.account ? `, as ${remote.account}` : ''}`;
  if (steps.length) print(`To do in ${place}:\n${numbered(steps.map(({ says }) => says))}`);
  else print(`There is nothing to do in ${place}.`);
  if (options.dryRun || !(await mayGoOn(steps, options))) {
    print('Changed nothing.');
    return 0;
  }
  await take(steps);
  print(`\n${whatIsLeft(config, deployed)}`);
  return 0;
}

async function mayGoOn(steps: Step[], { yes }: Options): Promise<boolean> {
  if (yes || !steps.length) return true;
  needTerminal('Add --yes to deploy, or --dry-run to look.');
  return agrees('Go on?');
}

async function take(steps: Step[]): Promise<void> {
  for (const [index, step] of steps.entries()) {
    await step.run().catch((error) => {
      throw mistake(`${messageOf(error)}\nRun \`hookpost deploy\` again to go on from here.`);
    });
    print(`Done: ${index + 1} of ${steps.length}`);
  }
}

function whatIsLeft(config: Config, { project, apiKey }: Deployed): string {
  return `New rules take up to a minute to apply, and new indexes some minutes. A page loads the script with:
  <script src="hookpost.js" data-project-id="${project}" data-api-key="${apiKey}" defer></script>

Left for you:
${numbered(stepsAfterDeploy(project, config))}`;
}
