import { expect, test } from 'vitest';
import { FOREIGN, savedAs } from '../support/code-pages.js';
import { AS_PAGE, post, setUpRelay } from '../support/relay.js';
import { onBothQueues } from '../support/world.js';

const escaped = (bytes) => bytes.toString('hex').replace(/../g, '%$&');
const formIn = (charset, text) => `message=${escaped(savedAs(charset, text))}`;
const extraOf = ({ extra = [] }) => Object.fromEntries(extra.map(({ name, value }) => [name, value]));

test("a form that names no charset is read in the one that is usual for the browser's language", async () => {
  const { stored } = await setUpRelay('sqlite');
  for (const [charset, [language, text]] of Object.entries(FOREIGN)) {
    if (language === 'en') continue;
    const message = await stored('contact', formIn(charset, text), {
      'accept-language': `${language},en;q=0.5`,
    });
    expect(message.payload.message).toEqual(text);
    expect(extraOf(message)._encoding).toContain(charset);
  }
  const western = await stored('contact', formIn('windows-1252', 'Un café'), { 'accept-language': 'ru' });
  expect(western.payload.message).toBe('Un café');
  expect(western.extra).toBeUndefined();
});

onBothQueues('a form in a code page that cannot be told', (kind) => {
  test('keeps its bytes, and tells its readers, also for a strict type', async () => {
    const types = { contact: { strict: true, fields: { message: { kind: 'text' } } } };
    const { stored, runOnce, slack } = await setUpRelay(kind, { types });
    const sent = [
      savedAs('koi8-r', 'Привет'),
      savedAs('gbk', '你好'),
      Buffer.concat([Buffer.from('Ünïcödé'), Buffer.from([0xff])]),
    ];
    for (const bytes of sent) {
      const { _bytes } = extraOf(await stored('contact', `message=${escaped(bytes)}`));
      expect(Buffer.from(_bytes, 'base64')).toEqual(Buffer.from([...Buffer.from('message='), ...bytes, 10]));
    }
    await runOnce();
    expect(slack.count('Some letters may be wrong')).toBe(3);
    expect(slack.count('bWVzc2FnZT')).toBe(0);
  });
});

test('the page for a field error carries the bytes on', async () => {
  const { post: send } = await setUpRelay('sqlite');
  const { status, text } = await send('contact', `email=no&${formIn('koi8-r', 'Привет')}`, AS_PAGE);
  expect(status).toBe(422);
  expect(text).toMatch(/type="hidden" name="_encoding"[\s\S]*type="hidden" name="_bytes" value="bWVzc2FnZT/);
});

test('JSON in such a code page keeps its bytes too, and a Slack body is refused', async () => {
  const types = { contact: { fields: { message: { kind: 'text' } } }, alerts: { raw: true, token: 't' } };
  const { stored, url, total } = await setUpRelay('sqlite', { types });
  const headers = { 'content-type': 'application/json' };
  const body = savedAs('windows-1251', '{"text":"Привет"}');
  expect(extraOf(await stored('contact', body, headers))._bytes).toBe(body.toString('base64'));
  expect((await post(`${url}/hook/alerts/t`, body, headers)).text).toBe('invalid_payload');
  expect(await total()).toBe(1);
});
