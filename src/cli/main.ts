import { Command, CommanderError } from 'commander';
import { codeOf, HookpostError, messageOf } from '../support/errors.js';
import { printable } from '../support/text/text.js';
import { version } from '../support/version.js';
import { DEFINITIONS } from './definitions.js';

/** Runs the command that the process was started with, and ends the process. */
export async function main(): Promise<never> {
  process.stdout.on('error', (error) => {
    // `hookpost export | head` closes the pipe early, and that is no fault.
    if (codeOf(error) === 'EPIPE') process.exit();
    console.error(`Cannot write the output: ${messageOf(error)}`);
    process.exit(2);
  });

  try {
    await createProgram().parseAsync();
  } catch (error) {
    process.exitCode = error instanceof CommanderError && error.exitCode === 0 ? 0 : 2;
    // An error with a code is the user's or the system's. Only a bug of ours has a stack worth showing.
    const known = error instanceof HookpostError || codeOf(error) !== undefined || !(error instanceof Error);
    if (!(error instanceof CommanderError))
      console.error(printable(known ? messageOf(error) : String(error.stack)));
  }

  // A call to Firestore that is past its deadline would keep the process alive for minutes.
  await Promise.all(
    [process.stdout, process.stderr].map((stream) => new Promise((flushed) => stream.write('', flushed))),
  );
  process.exit();
}

function createProgram(): Command {
  const program = new Command('hookpost')
    .description(
      "Carries messages from a website's forms to chat and email, through a queue that loses none.",
    )
    .version(version())
    .option('-c, --config <file>', 'the settings file (default: hookpost.yaml, here or in a folder above)')
    .configureHelp({ showGlobalOptions: true })
    .showHelpAfterError('Add --help to see how it is used.')
    .addHelpText(
      'after',
      '\nExample:\n  hookpost dev\n\nExit status: 0 done; 1 a delivery or a check failed; 2 could not run.',
    )
    .exitOverride();

  for (const { usage, summary, options = {}, repeatable = [], examples, load } of DEFINITIONS) {
    const command = program.command(usage).description(summary);
    for (const [flags, help] of Object.entries(options)) {
      if (repeatable.includes(flags.split(' ')[0] ?? ''))
        command.option(flags, help, (value, values: string[] = []) => [...values, value]);
      else command.option(flags, help);
    }
    command.addHelpText(
      'after',
      `\nExamples:\n${examples.map((example) => `  hookpost ${example}`).join('\n')}`,
    );
    command.action(async () => {
      const status = await (await load()).run({
        args: command.args,
        options: command.optsWithGlobals() as never,
      });
      process.exitCode = typeof status === 'number' ? status : 0;
    });
  }

  return program;
}
