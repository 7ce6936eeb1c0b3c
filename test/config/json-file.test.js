import { expect, test } from 'vitest';
import { parseJsonFile } from '../../src/support/text/json-file.ts';

test.each([
  ['{\n"a": "s3cret",\n}', 2, 'a trailing comma'],
  ['{"a": [1,\r\n2,\r\n]}', 2, 'a trailing comma'],
  ['{\n// s3cret\n"a": 1}', 2, 'no comments'],
  ['{\n"a": 1 /* b */}', 2, 'no comments'],
  ['# a\n{}', 1, 'no comments'],
  ["{\n\n'a': 1}", 3, 'straight double quotes'],
  ['{\n“a”: 1}', 2, 'straight double quotes'],
  ['{\na: 1}', 2, 'straight double quotes'],
  ['{"a": 1\n"b": 2}', 2, 'a comma is missing'],
  ['{"a": "one\ntwo"}', 1, 'a quote is not closed'],
  ['{\n"a": "C:\\Users"}', 2, 'backslash'],
  ['{"a": 07700}', 1, 'starts with 0'],
  ['{"a": 1}\n{"a": 2}', 2, 'more follows'],
  ['{"a": 1', 1, 'closing }'],
])('%j is refused with its line and cause', (text, line, cause) => {
  expect(() => parseJsonFile('m.json', text)).toThrow(
    new RegExp(`^m.json, line ${line}: not valid JSON: (?!.*s3cret).*${cause}`),
  );
});

test("the Firebase CLI's files may have comments, which keep their lines", () => {
  expect(parseJsonFile('f', '{ /* a */ "b": "//c" } // d', { comments: true })).toEqual({ b: '//c' });
  expect(() => parseJsonFile('f', '/*\n\n*/ {,}', { comments: true })).toThrow('line 3');
});
