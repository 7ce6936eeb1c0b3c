// From a form's inputs to what is stored, and to what people read.
import { describe, expect, test } from 'vitest';
import { parseConfig } from '../../src/config/load.ts';
import { toCard } from '../../src/messages/cards/card.ts';
import { labelFor } from '../../src/messages/cards/label.ts';
import { readSubmission } from '../../src/messages/forms/submission.ts';
import { inputsOf } from '../../src/messages/inputs.ts';
import { addressesOf } from '../../src/messages/sender.ts';
import { judgeHoneypots } from '../../src/spam/honeypot.ts';

const typeOf = (contact) =>
  parseConfig(JSON.stringify(contact ? { types: { contact } } : {}), {}).types.get('contact');
const BUILT_IN = typeOf();

function read(form, type = BUILT_IN) {
  const message = { ...readSubmission(type, [...new URLSearchParams(form)]), via: 'relay' };
  const card = toCard(message, type);
  return {
    ...message,
    codes: message.errors.map(({ code }) => code),
    rows: card.rows.map(({ label, value }) => `${label}: ${value}`),
    author: card.author,
    gist: card.gist,
    addresses: addressesOf(inputsOf(message, type)),
    isSpam: Boolean(judgeHoneypots(message, type)),
  };
}

describe('the built-in type', () => {
  test.each([
    ['nome=Ana&email=ana@example.com&mensagem=Olá', ['Email: ana@example.com', 'Nome: Ana', 'Mensagem: Olá']],
    ['email=ada@example.com', ['Email: ada@example.com']],
    [
      '_wpcf7=1&your-name=Ada&your-email=a@b.example&your-message=Hi',
      ['Email: a@b.example', 'Your name: Ada', 'Your message: Hi'],
    ],
    ['email=a@b.example&replyto=c@d.example', ['Email: a@b.example', 'Reply to: c@d.example']],
    ['message=Hi&your-email=none', ['Message: Hi', 'Reply to: none']],
    ['_replyto=%25email%25&email=&message=Hi', ['Message: Hi']],
    ['message=Hi&subject=Quote', ['Subject: Quote', 'Message: Hi']],
    ['subscribe=yes&subscribe=no', ['Subscribe: yes']],
    ['subscribe=0&subscribe=1', ['Subscribe: 1']],
    ['answers[]=yes&answers[]=no', ['Answers: yes, no']],
    ['email=555+0100&email=a@b.example', ['Email: a@b.example', 'Email: 555 0100']],
    ['name=Ada&name=Lovelace', ['Name: Ada', 'Name: Lovelace']],
  ])('takes %s', (form, rows) => expect(read(form)).toMatchObject({ codes: [], rows }));

  test.each([
    ['name=Ada&message=+', 'REQUIRED_FIELD_EMPTY'],
    ['nome=&mensagem=', 'EMPTY'],
    ['access_key=k1&submit=Send', 'EMPTY'],
  ])('refuses %s', (form, code) => expect(read(form).codes).toEqual([code]));
});

describe("other services' inputs", () => {
  const strict = typeOf({
    strict: true,
    honeypot: 'website',
    hide: 'utm_source',
    fields: { message: { kind: 'text' } },
  });
  const MACHINERY =
    `access_key=k1 APIKEY=k1 _captcha=false form-name=Quick+form submit=Get+a+quote btnSubmit=Los
    commit=Send+message enviar=Enviar submit.x=12 g-recaptcha-response=${'A'.repeat(1600)} frc-captcha-response=a
    contact[_token]=a.b ctl00$Main$btnSubmit=Go send_message=Send+Message Button1=Send
    _csrf=a csrf_token=a&csrf_token=b send=Send&send=Send _token=a __RequestVerificationToken=a __VIEWSTATE=a _wp_http_referer=/a redirect=https://a.example/
    redirect_to=thanks.html replyTo=@ _cc=a@b.example _autoresponse=Many+thanks utm_source=mail botcheck=false`.split(
      /\s+/,
    );

  test.each(MACHINERY)('%.40s is stored, is not shown, and is no stranger to a strict type', (input) => {
    const { codes, rows, extra, isSpam } = read(`message=Hi&${input}`, strict);
    expect(codes).toEqual([]);
    expect(rows).toEqual(['Message: Hi']);
    expect(extra).toHaveLength(1);
    expect(isSpam).toBe(false);
  });

  test.each([
    'from_name=Ada',
    'submit_date=2030-01-01',
    'submit=I+would+like+to+submit+my+novel+to+your+publishing+house',
    'abstract_submit=A+short+title',
    'sender=Sendai+Ltd',
    'commit=3fa9c1',
    'action=Call+me',
    'redirect=Please+send+me+to+billing',
    'apikey=I+lost+mine',
    'captcha=It+did+not+load',
    '_note=Mine',
  ])('%s might be what the visitor wrote, and is shown', (input) => {
    expect(read(`message=Hi&${input}`).rows).toHaveLength(2);
  });

  test('count against no limit on fields', () => {
    const thirty = Array.from({ length: 30 }, (_, index) => `x${index}=1`);
    expect(read([...thirty, ...MACHINERY.slice(0, -2), '_subject=Hi'].join('&')).codes).toEqual([]);
  });

  test.each(['_gotcha', 'botcheck', '_honey', 'bot-field', 'honeypot', 'Website'])(
    '%s is a honeypot',
    (name) => {
      expect(read(`message=Hi&${name}=x`, strict)).toMatchObject({ codes: [], isSpam: true });
      expect(read(`message=Hi&${name}=`, strict)).toMatchObject({ codes: [], isSpam: false });
    },
  );

  test('lose to a declared field', () => {
    const text = { kind: 'text' };
    const type = typeOf({
      hide: 'apikey',
      fields: { honeypot: text, apikey: text, replyto: text, email: text },
    });
    expect(read('honeypot=Jar&apikey=k1&replyto=a@b.example', type)).toMatchObject({
      rows: ['Honeypot: Jar', 'Apikey: k1', 'Replyto: a@b.example'],
      isSpam: false,
    });
  });
});

test.each([
  ['first_name', 'First name'],
  ['phoneNumber', 'Phone number'],
  ['contact[postal-code]', 'Postal code'],
  ['billing[city]', 'Billing city'],
  ['ContactForm[name]', 'Name'],
  ['ctl00$Main$txtFirstName', 'First name'],
  ['e-mail', 'E-mail'],
  ['VAT', 'VAT'],
  ['номер_заказа', 'Номер заказа'],
  ['__', '__'],
])('%s is labelled %s', (name, label) => expect(labelFor(name)).toBe(label));

test.each([
  ['company_name=Acme&fullName=Ada+L&contact[email_address]=a@b.example', 'Ada L', ['a@b.example']],
  ['FNAME=Ada&LNAME=Lovelace&EMAIL=a@b.example', 'Ada Lovelace', ['a@b.example']],
  ['from_name=My+site&your_full_name=Ada', 'Ada', []],
  ['from_name=Ada', 'Ada', []],
  ['first=Ada&last=Lovelace', 'Ada Lovelace', []],
  ['nombre=Martina&apellido=Martin', 'Martina Martin', []],
  ['paypal=c@d.example&user_email=a@b.example', 'a@b.example', ['a@b.example']],
  ['paypal=c@d.example&メールアドレス=a@b.example', 'a@b.example', ['a@b.example']],
  ['admin_email=c@d.example&destinatario=c@d.example&remitente=a@b.example', 'a@b.example', ['a@b.example']],
  [
    'replyto=c@d.example&email=a@b.example&work_email=e@f.example',
    'a@b.example',
    ['a@b.example', 'e@f.example'],
  ],
  ['cognome=Rossi&nome=Ada&posta=a@b.example', 'Ada Rossi', ['a@b.example']],
  ['お名前=山田&連絡先=a@b.example', '山田', ['a@b.example']],
  ['entry.1=a@b.example&entry.2=c@d.example', 'a@b.example', ['a@b.example']],
  ['friend_name=Bo&friend_email=c@d.example&your_mail=a@b.example', 'a@b.example', ['a@b.example']],
  ['mensagem=c@d.example&_cc=e@f.example&note=ask+g@h.example', undefined, []],
])('the sender of %s is %s', (form, author, addresses) => {
  expect(read(form)).toMatchObject({ author, addresses });
});

test('the gist is what the sender wrote, however short', () => {
  expect(read('name=Ada+Lovelace&email=ada@example.com&inq=Hello').gist).toBe('Hello');
});

describe('a value as people type it', () => {
  const readAs = (field, ...values) => {
    const type = typeOf({ fields: { x: field } });
    const { payload, errors } = readSubmission(
      type,
      values.map((value) => ['x', value]),
    );
    return errors[0]?.message ?? payload.x;
  };

  test.each([
    ['www.example.com', 'https://www.example.com'],
    [' münchen.de:8080/a?b ', 'https://münchen.de:8080/a?b'],
    ['http://example.com', 'http://example.com'],
    ...['javascript:alert(1.5)', 'ada@example.com', 'ftp://example.com', 'none', '1.5'].map((text) => [
      text,
      'must be a web address, as in https://example.com',
    ]),
  ])('as a url: %s', (text, result) => expect(readAs({ kind: 'url' }, text)).toBe(result));

  test.each([
    ['2,95', 2.95],
    ['-0,125', -0.125],
    ['1234,567', 1234.567],
    ['1.500', 1.5],
    ['1,000.50', 1000.5],
    ['1.000,50', 1000.5],
    ['1\u202f000', 1000],
    ["1'000", 1000],
    ['1,000,000', 1e6],
    ['1,000', 'is ambiguous, and must be written as in 1000 or 1.5'],
    ...['1,2,3', '1,000,5', '12 34', '0x10', '€5'].map((text) => [
      text,
      'must be a number, as in 1000 or 1.5',
    ]),
  ])('as a number: %s', (text, result) => expect(readAs({ kind: 'number' }, text)).toBe(result));

  test.each([
    [['true', 'false'], true],
    [['false', 'true'], true],
    [['0', 'accepted'], true],
    [['Oui'], true],
    [['false'], false],
    [['maybe'], 'must be yes or no'],
  ])('as a box: %j', (values, result) => expect(readAs({ kind: 'boolean' }, ...values)).toBe(result));

  test('as a box that must be ticked', () => {
    const terms = { kind: 'boolean', mustBeTrue: true };
    expect(readAs(terms, 'no', 'on')).toBe(true);
    expect(readAs(terms, 'no')).toBe('must be ticked');
    expect(readAs(terms)).toBe('is required');
  });
});

test("Formspark's switches are hidden, and so is a site's from_name beside a visitor's name", () => {
  const email = encodeURIComponent('{"subject":"Hi"}');
  const beside = read(`name=Ada&from_name=My+Site&_append=false&_error=/oops&_email=${email}&_email[from]=x`);
  expect(beside).toMatchObject({ rows: ['Name: Ada'], author: 'Ada' });
  expect(read('from_name=Ada&message=Hi')).toMatchObject({
    rows: ['Message: Hi', 'From name: Ada'],
    author: 'Ada',
  });
  expect(read('message=Hi&redirect=site.example/done').rows).toEqual(['Message: Hi']);
});
