import { tmpdir } from 'node:os';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { cleanName } from '../../src/messages/files/name.ts';
import { Uploads } from '../../src/messages/files/uploads.ts';
import { docx, MB, noise, pdf, png, zip } from '../support/files.js';

async function check(accept, name, content) {
  const field = { kind: 'file', name: 'f', accept, maxSize: 10 * MB, maxCount: 1 };
  const uploads = new Uploads({ fields: [field] }, tmpdir());
  await uploads.add(uploads.begin(field, 'f', name), Buffer.from(content));
  const { files } = await uploads.check().finally(() => uploads.close());
  return files[0];
}

const startingWith = (hex) => Buffer.concat([Buffer.from(hex, 'hex'), Buffer.alloc(600)]);
const SVG = '<svg xmlns="http://www.w3.org/2000/svg"><script>alert(1)</script></svg>';
const SAMPLES = {
  pdf: pdf(),
  'pdf after an empty line': Buffer.concat([Buffer.from('\r\n'), pdf()]),
  'pdf after a notice': Buffer.concat([
    Buffer.from('<br />\n<b>Notice</b>: Undefined index: id in <b>/a.php</b>\n'),
    pdf(),
  ]),
  'zip of a pdf': zip({ 'a.pdf': pdf() }),
  rtf: '{\\rtf1\\ansi Hello}',
  table: '<html><table><tr><td>1</td></tr></table><script>alert(1)</script></html>',
  'Word 2.0': startingWith('dba52d00'),
  'Excel 4': startingWith('09040600'),
  'HEIC sequence': startingWith(`00000018${Buffer.from('ftyphevc').toString('hex')}`),
  png: png(),
  jpeg: startingWith('ffd8ffe0'),
  docx: docx(),
  'docx with a large picture': docx(3 * MB),
  zip: zip({ 'a.txt': 'a' }),
  'old Office file': startingWith('d0cf11e0a1b11ae1'),
  program: startingWith('4d5a9000'),
  unknown: startingWith('0102030405'),
  html: '<!doctype html><script>alert(1)</script>',
  svg: SVG,
  'svg with a declaration': `<?xml version="1.0"?>${SVG}`,
  'list of cars': 'BMW,3\r\nAudi,4\r\n',
  'script that begins like a GIF': 'GIF89a=1;alert(1)',
  'text in UTF-16': Buffer.from('\ufeffa;é\r\n', 'utf16le'),
  'text in Windows-1251': Buffer.from('c8ecff3bd2e5eb0d0a', 'hex'),
  nothing: '',
};

test.each([
  ['pdf', 'scan', ['pdf'], 'application/pdf'],
  ['pdf', 'cv.txt', ['application/pdf'], 'application/pdf'],
  ['pdf after an empty line', 'a.pdf', ['pdf'], 'application/pdf'],
  ['jpeg', 'IMG.JPG', ['jpeg'], 'image/jpeg'],
  ['png', 'photo.jpg', ['image/*'], 'image/png'],
  ['docx', 'cv.docx', ['docx'], /wordprocessingml/],
  ['docx with a large picture', 'cv.docx', ['docx'], /wordprocessingml/],
  ['old Office file', 'cv.doc', ['doc'], 'application/msword'],
  ['pdf after a notice', 'a.pdf', ['pdf'], 'application/pdf'],
  ['rtf', 'cv.doc', ['doc'], 'application/rtf'],
  ['rtf', 'cv.doc', ['rtf'], 'application/rtf'],
  ['rtf', 'cv.DOC', ['application/msword'], 'application/rtf'],
  ['docx', 'cv.doc', ['doc'], /wordprocessingml/],
  ['Word 2.0', 'cv.doc', ['doc'], 'application/msword'],
  ['Excel 4', 'a.xls', ['xls'], 'application/vnd.ms-excel'],
  ['table', 'a.xls', ['xls'], 'text/plain'],
  ['table', 'a.doc', ['doc'], 'text/plain'],
  ['list of cars', 'a.xls', ['application/vnd.ms-excel'], 'text/plain'],
  ['HEIC sequence', 'a.heic', ['image/heic'], 'image/heic-sequence'],
  ['png', 'photo.jpeg', ['jpg'], 'image/png'],
  ['list of cars', 'cars.csv', ['csv'], 'text/csv'],
  ['text in UTF-16', 'a.CSV', ['text/csv'], 'text/csv'],
  ['text in Windows-1251', 'a.csv', ['csv'], 'text/csv'],
  ['svg', 'logo.svg', ['svg'], 'image/svg+xml'],
  ['svg with a declaration', 'logo.svg', ['svg'], 'image/svg+xml'],
  ['unknown', 'part.stl', ['stl'], 'application/octet-stream'],
  ['zip', 'a.zip', ['application/x-zip-compressed'], 'application/zip'],
  ['svg with a declaration', 'a.xml', ['text/xml'], 'application/xml'],
  ['list of cars', 'a.eml', ['message/rfc822'], 'message/rfc822'],
  ['zip', 'cv.pages', ['pages'], 'application/zip'],
  ['program', 'setup.exe', undefined, 'application/x-msdownload'],
  ['script that begins like a GIF', 'a.gif', undefined, 'text/plain'],
  ['html', 'a.png', undefined, 'text/plain'],
])('%s, named %s, is taken under %j as %s', async (sample, name, accept, type) => {
  const file = await check(accept, name, SAMPLES[sample]);
  expect(file.name).toBe(name);
  expect(file.type).toMatch(type);
});

test.each([
  ['html', 'cv.pdf', ['pdf']],
  ['program', 'cv.pdf', ['pdf']],
  ['program', 'a.csv', ['csv']],
  ['program', 'a.pages', ['pages']],
  ['nothing', 'cv.pdf', ['pdf']],
  ['zip', 'cv.docx', ['docx']],
  ['zip of a pdf', 'a.pdf', ['pdf']],
  ['pdf after a notice', 'a.html', ['pdf']],
  ['rtf', 'cv.rtf', ['doc']],
  ['table', 'a.html', ['xls']],
  ['program', 'cv.doc', ['doc']],
  ['nothing', 'cv.doc', ['doc']],
  ['png', 'photo.png', ['jpg']],
  ['old Office file', 'setup.msi', ['doc']],
  ['pdf', 'a.txt', ['txt']],
  ['unknown', 'a.txt', ['txt']],
  ['html', 'a.html', ['txt', 'csv']],
  ['svg', 'a.png', ['png', 'image/*']],
  ['script that begins like a GIF', 'a.gif', ['gif']],
])('%s, named %s, is refused under %j', async (sample, name, accept) => {
  expect(await check(accept, name, SAMPLES[sample])).toBeUndefined();
});

test('a script that begins like an accepted file is not saved under a name that runs', async () => {
  expect((await check(['pdf'], 'cv.bat', '%PDF-1.7\r\ndel *.*')).name).toBe('cv.bat.pdf');
  expect((await check(['html'], 'page.htm', SAMPLES.html)).name).toBe('page.htm');
});

test('a damaged file of any format is of some kind', async () => {
  const sample = fc.constantFrom(
    png(),
    docx(),
    SAMPLES.jpeg,
    startingWith('1f8b08'),
    startingWith('49492a00'),
  );
  await fc.assert(
    fc.asyncProperty(sample, fc.nat(120), fc.nat(), async (bytes, kept, seed) => {
      const file = await check(
        undefined,
        'f',
        Buffer.concat([bytes.subarray(0, kept), noise(seed % 50, seed)]),
      );
      expect(file.type).toMatch(/^[\w.+-]+\/[\w.+-]+$/);
    }),
    { seed: 3, numRuns: 200 },
  );
});

test.each([
  ['Lebenslauf Müller (2).pdf', 'Lebenslauf Müller (2).pdf'],
  ['Re\u0301sume\u0301.pdf', 'Résumé.pdf'],
  ['履歴書 السيرة रिज़्यूमे 👩‍💻.pdf', '履歴書 السيرة रिज़्यूमे 👩‍💻.pdf'],
  ['../../etc/passwd', 'passwd'],
  ['photo\u202egnp.exe', 'photognp.exe'],
  ['a\r\nSet-Cookie: x\0\u001b[2J.txt', 'aSet-Cookie_ x[2J.txt'],
  [`cv.pdf${' '.repeat(200)}.exe`, 'cv.pdf .exe'],
  ['.htaccess. ', 'htaccess'],
  ['NUL.txt', '_NUL.txt'],
  ['..', 'file'],
  [`${'字'.repeat(5000)}.docx`, `${'字'.repeat(78)}.docx`],
])('the name %j becomes %j', (given, cleaned) => expect(cleanName(given)).toBe(cleaned));

test('any name is cleaned to one that a file system takes, and that stays as it is', () => {
  const unit = fc.oneof(
    fc.constantFrom(...'. /\\"\u0301\u200b\u202e\ud83de'),
    fc.string({ unit: 'binary', maxLength: 2 }),
  );
  fc.assert(
    fc.property(fc.string({ unit, maxLength: 400, size: 'max' }), (given) => {
      const name = cleanName(given);
      expect(name).toMatch(/^[^./\\"\p{Cc}\p{Cs}][^/\\"\p{Cc}\p{Cs}]*$/u);
      expect(Buffer.byteLength(name)).toBeLessThanOrEqual(240);
      expect(cleanName(name)).toBe(name);
    }),
    { seed: 5, numRuns: 500 },
  );
});
