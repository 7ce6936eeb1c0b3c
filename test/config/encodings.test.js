import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadConfig } from '../../src/index.ts';
import { decodeText, isUnreadable } from '../../src/support/text/encoding.ts';
import { FOREIGN, savedAs } from '../support/code-pages.js';
import { setUp, tempFolder } from '../support/world.js';

function load(settings, dotEnv = '') {
  const folder = tempFolder();
  writeFileSync(join(folder, 'hookpost.yaml'), settings);
  writeFileSync(join(folder, '.env'), dotEnv);
  return loadConfig({ file: join(folder, 'hookpost.yaml'), env: {} });
}

const titled = (title) => `types:\n  t:\n    title: "${title}"\n`;

test.each([
  'Café 5 €, «\u00a0très bien\u00a0» – l’œuvre créée à Noël, où ça coûte dû… N°5, 20 m², 3 °C',
  'Grüße aus Köln: „Größe“ ändern, ÜBER Straße § 3, ½ Maß',
  '¿Cuántos años? ¡Él es pingüino! Mª Núñez, 1º y 2ª, col·lecció',
  'Não há informações: é São João, você põe a maçã às três',
  'È così, perché più città può',
  'Blåbærsyltetøy på én ø, smörgåsbord, hääyö, äänestää, Škoda',
  'Þú átt að fá góðan dag, þýðing',
  'Acme™ Foo® ©2026 “naïve” résumé—£5 ±2 × 3 • it’s 5 µm, ¥100',
  'à',
  'Ný skilaboð',
  'A irmãzinha, 1ºA, 1½in, L’Haÿ-les-Roses, she said“hi”',
])('%s is read from Windows-1252', (text) => {
  expect(decodeText(savedAs('windows-1252', text)).text).toBe(text);
});

const SAMPLES = Object.entries(FOREIGN).flatMap(([charset, [, ...texts]]) =>
  texts.map((text) => [text, charset]),
);

test.each([...SAMPLES, ['Café Müller', 'macintosh'], ['5 €', 'iso-8859-15']])(
  '%s in %s is refused in the settings and in .env',
  async (text, charset) => {
    await expect(load(savedAs(charset, titled(text)))).rejects.toThrow(
      /hookpost\.yaml:\d: .*Save it as UTF-8/,
    );
    await expect(load(titled('${TITLE}'), savedAs(charset, `TITLE=${text}`))).rejects.toThrow(
      /TITLE, which is not UTF-8 text in \.env\. Save it as UTF-8/,
    );
  },
);

test('what Hookpost does not use may be in any code page', async () => {
  const { types, env } = await load(
    savedAs('windows-1251', `# Настройки\n${titled('Plain')}`),
    savedAs('shift_jis', '# 設定\nSITE_NAME=表示\nPORT=81'),
  );
  expect(types.get('t').title).toBe('Plain');
  expect(env.port).toBe(81);
  const mixed = [savedAs('windows-1251', '# Привет\n'), savedAs('windows-1252', titled('Reçu'))];
  expect((await load(Buffer.concat(mixed))).types.get('t').title).toBe('Reçu');
  await expect(load('', savedAs('windows-1251', 'HOOKPOST_DB=очередь.db'))).rejects.toThrow(
    /HOOKPOST_DB .*UTF-8/,
  );
});

test('Western text that could be Central European is read, with a warning', async () => {
  expect((await load(savedAs('windows-1250', titled('Dziękuję')))).warnings).toEqual([
    expect.stringMatching(/read as Western text.*Save it as UTF-8/),
  ]);
  expect((await load(savedAs('windows-1252', titled('Grüße, 5 €')))).warnings).toEqual([]);
});

test('a stray byte in UTF-8, UTF-32 and half a UTF-16 character are not read as something else', () => {
  const files = [
    Buffer.concat([Buffer.from('Ünïcödé café'), Buffer.from([0xe9])]),
    Buffer.from([0xff, 0xfe, 0, 0, 0x61, 0, 0, 0]),
    Buffer.from([0xff, 0xfe, 0x61, 0, 0x3d, 0xd8]),
  ];
  expect(files.map((bytes) => isUnreadable(decodeText(bytes).text))).toEqual([true, true, true]);
  expect(isUnreadable(decodeText(Buffer.from('\ufffd 📽')).text)).toBe(false);
});

test.each([
  ['A=1\nSLACK_WEBHOOK_URL https://hooks.example/s3cret', ':2: this line is not NAME=value'],
  ['set KEY=s3cret', ':1: this line is not NAME=value'],
  ['KEY=“s3cret”', ':1: the curly quotes are part of KEY'],
  ['KEY="s3cret\nB=1', ':1: the quote of KEY is not closed'],
  ['KEY=s3cret#1', ':1: KEY ends at the #'],
  ['KEY={\n "a": "s3cret"\n}', ':1: KEY ends with this line'],
  [
    Buffer.concat([Buffer.from('A=1\n'), Buffer.from('KEY=s3cret', 'utf16le')]),
    ':2: this line is in another encoding',
  ],
])('a slip in .env is named with its line, and never quoted: %j', async (text, warning) => {
  const { warnings } = await load('relay: {}', text);
  expect(warnings[0]).toContain(`.env${warning}`);
  expect(warnings.join()).not.toContain('s3cret');
});

test('a sound .env has no warning', async () => {
  const text = `# A comment\n\nexport A=1 # more\nB='{\n "a": 1\n}'\nC="a#b"\nD=\nE: 1\nF="a \\" b\nc"`;
  expect((await load('relay: {}', text)).warnings).toEqual([]);
});

test('send --file reads Western text, and refuses another code page', async () => {
  const { folder, cli, messages } = await setUp('sqlite');
  const send = (charset, message) => {
    writeFileSync(join(folder, 'm.json'), savedAs(charset, JSON.stringify({ message }, null, 1)));
    return cli('send', 'contact', '--file', 'm.json');
  };
  expect(await send('shift_jis', '表示')).toMatchObject({
    status: 2,
    stderr: 'm.json, line 2: not UTF-8 text. Save it as UTF-8.\n',
  });
  expect((await send('windows-1252', 'Olá,\n¿qué tal?')).status).toBe(0);
  expect((await messages()).map(({ payload }) => payload.message)).toEqual(['Olá,\n¿qué tal?']);
});
