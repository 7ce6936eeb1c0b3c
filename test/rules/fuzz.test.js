import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseConfig } from '../../src/config/load.ts';
import { mergeRules } from '../../src/relay/rules/merge.ts';
import { MAX_BYTES } from '../../src/support/units/limits.ts';

const config = parseConfig('', {});
const inService = (rules) => `service cloud.firestore {\nmatch /databases/{db}/documents {\n${rules}\n}\n}\n`;
const PIECES = [
  ...[
    'match',
    'allow',
    'function',
    'return',
    'if',
    'service',
    'cloud.firestore',
    'read',
    'f',
    'f()',
    'false',
  ],
  ...[
    'request.auth != null',
    '/messages',
    '/{a=**}',
    '/{id}',
    '/{',
    '{',
    '}',
    '(',
    ')',
    ';',
    ':',
    '||',
    '&&',
  ],
  ...["'", '"', '\\', "\\'", '//', '/*', '*/', '\n', '\r\n', ' ', '\t', 'é', '=', '*', '// BEGIN hookpost'],
];
const soup = (maxLength) =>
  fc
    .array(fc.constantFrom(...PIECES), { minLength: 1, maxLength, size: 'max' })
    .map((pieces) => pieces.join(' '));

/** Undefined for a file that is refused with a cause. */
function merged(text) {
  try {
    return mergeRules(config, text);
  } catch (error) {
    if (error.code !== 'INVALID_ARGUMENT') throw error;
  }
}

test('any text is merged with nothing else changed, or refused with a cause', () => {
  const property = fc.property(soup(60), (rules) => {
    const own = inService(rules);
    const { text, findings } = merged(own) ?? {};
    if (text === undefined) return;
    expect(text.replace(/ {2}\/\/ BEGIN hookpost.*\/\/ END hookpost\r?\n/s, '')).toBe(own);
    for (const { line } of findings) expect(text.split('\n')[line - 1]).toContain('allow');
  });
  fc.assert(property, { seed: 12, numRuns: 1000 });
});

test('a rule that opens the queue is found on its line, whatever comments and strings stand around it', () => {
  const inert = soup(12).chain((text) =>
    fc.constantFrom(
      `/* ${text.replaceAll('*/', '').replaceAll('BEGIN', '')} */`,
      `// ${text.replace(/[\r\n]|BEGIN/g, '')}\n`,
      `match /a/{b} { allow read: if b == ${JSON.stringify(text)}; }`,
    ),
  );
  const around = fc.array(inert, { maxLength: 5 }).map((parts) => parts.join('\n'));
  const property = fc.property(around, around, (before, after) => {
    const { text, findings } = merged(inService(`${before}\nmatch /{all=**} { allow list }\n${after}`));
    expect(findings.map(({ line }) => text.split('\n')[line - 1])).toEqual([
      'match /{all=**} { allow list }',
    ]);
  });
  fc.assert(property, { seed: 12, numRuns: 300 });
});

test('a few pieces, repeated up to the limit, are read to the end', () => {
  const chosen = [
    "\\'",
    'allow ',
    'function f ',
    'function f(){return f()||f()||f()}allow r:if f();',
    '/{a=**}',
  ];
  for (const unit of [...chosen, ...fc.sample(soup(4), { seed: 12, numRuns: 20 })]) {
    const filler = unit.repeat(MAX_BYTES.rules / unit.length);
    const result = merged(inService(`match /{all=**} { allow list }\nmatch ${filler}`));
    expect(result?.findings[0].kind ?? 'opens').toBe('opens');
  }
  const wildcards = `match ${'/{a=**}'.repeat(90)}/other { ${'allow read; '.repeat(40_000)} }`;
  expect(merged(inService(wildcards)).findings).toHaveLength(40_000);
});
