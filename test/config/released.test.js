// Each folder of released/ holds what a release's `init` wrote for each queue, and the names that it promised. They are
// never edited.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'dotenv';
import { describe, expect, test } from 'vitest';
import { DEFINITIONS } from '../../src/cli/definitions.ts';
import { loadConfig } from '../../src/index.ts';
import { ROOT } from '../support/process.js';
import { onBothQueues, setUp } from '../support/world.js';

/** Every key of a JSON Schema as a path, and every listed value as `path=value`. */
function settingsIn(schema, path) {
  const { properties = {}, additionalProperties: each, items, anyOf = [], oneOf = [] } = schema;
  return [
    path,
    ...[schema.enum ?? schema.const ?? []].flat().map((value) => `${path}=${value}`),
    ...Object.entries(properties).flatMap(([key, inner]) => settingsIn(inner, `${path}/${key}`)),
    ...[each, items].filter(Boolean).flatMap((inner) => settingsIn(inner, `${path}/*`)),
    ...[...anyOf, ...oneOf].flatMap((inner) => settingsIn(inner, path)),
  ];
}

describe.each(['1', '2', '3'])('release %s', (release) => {
  const folder = join(import.meta.dirname, 'released', release);
  const released = (path) => readFileSync(join(folder, path), 'utf8');
  const promised = JSON.parse(released('promised.json'));

  onBothQueues('its settings', (kind) => {
    test('deliver a message without a warning', async () => {
      const world = await setUp(kind);
      const example = parse(released(`${kind}/.env.example`));
      const env = { ...example, ...world.env, SLACK_WEBHOOK_URL: world.slack.url('slack') };
      const config = await loadConfig({ file: join(folder, kind, 'hookpost.yaml'), env });
      await world.send('Hello');
      await world.runOnce({ config });
      expect(config.warnings).toEqual([]);
      expect(world.slack.count('Hello', 'slack')).toBe(1);
    });
  });

  test('its commands and flags are all there', () => {
    const today = DEFINITIONS.flatMap(({ usage, options = {} }) => [
      usage,
      ...Object.keys(options).map((flag) => `${usage} ${flag}`),
    ]);
    expect(promised.commands.filter((command) => !today.includes(command))).toEqual([]);
  });

  test('its settings are all there', () => {
    const today = settingsIn(JSON.parse(readFileSync(`${ROOT}hookpost.schema.json`, 'utf8')), '');
    expect(promised.settings.filter((setting) => !today.includes(setting))).toEqual([]);
  });
});
