import { mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { launch } from '../../test/support/process.js';

/** Every Node process of a project loads this first. */
const NOTE_VERSION = `require('node:fs').appendFileSync(__dirname + '/versions', process.version + '\\n');`;

/**
 * An empty folder inside an installation, whose commands find one Node first on their `PATH`. The test fails if
 * any of them ran on another, or drew a warning from Node.
 */
export function newProject(installation, node) {
  const folder = mkdtempSync(join(installation, 'project-'));
  const notes = mkdtempSync(join(installation, 'notes-'));
  writeFileSync(join(notes, 'note.cjs'), NOTE_VERSION);
  const env = {
    PATH: [node.folder, join(installation, 'node_modules/.bin'), process.env.PATH].join(delimiter),
    NODE_OPTIONS: `--require ${JSON.stringify(join(notes, 'note.cjs'))}`,
    HOST: '127.0.0.1',
    PORT: '0',
  };
  const started = [];

  function start(line, { cwd = '.', ...more } = {}) {
    const running = launch(line.split(' '), { cwd: join(folder, cwd), env: { ...env, ...more.env } });
    started.push(running);
    return running;
  }

  onTestFinished(async () => {
    const ended = await Promise.all(started.map((running) => running.stop('SIGKILL')));
    const versions = readFileSync(join(notes, 'versions'), 'utf8').trim().split('\n');
    expect(new Set(versions)).toEqual(new Set([`v${node.version}`]));
    expect(versions.length).toBeGreaterThanOrEqual(started.length);
    for (const { stderr } of ended) expect(stderr).not.toMatch(/^\(node:\d+\) /m);
  });

  return {
    folder,
    write: (file, text) => writeFileSync(join(folder, file), text),
    /** Gives what the command printed. */
    async run(line, { status: expected = 0, ...options } = {}) {
      const { status, stdout, stderr } = await start(line, options).done;
      expect(status, `${line}\n${stdout}${stderr}`).toBe(expected);
      return stdout;
    },
    /** Starts a server, and gives it with its `url`. `end` expects it to stop in good order. */
    async listen(line, options) {
      const server = start(line, options);
      const url = await server.says(/http:\/\/127[\d.:]+/);
      const end = async () => expect((await server.stop()).status, server.stderr).toBe(0);
      return { url, end, says: server.says };
    },
  };
}
