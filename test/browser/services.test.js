// Forms as they are written for other services, with only their address changed.
import { describe, expect, test } from 'vitest';
import { chromiumPath, newPage } from '../support/browser.js';
import { setUpSite, submit } from '../support/site.js';
import { emulators } from '../support/world.js';

const hidden = (inputs) =>
  Object.entries(inputs)
    .map(([name, value]) => `<input type="hidden" name="${name}" value="${value}">`)
    .join('');

const TOKEN = 'A0-_'.repeat(400);

/** `typed` lists each visible input's name, the label that readers get, and the visitor's text. */
const FORMS = {
  'Formspree, in Portuguese': {
    more: hidden({
      _subject: 'Pedido novo',
      _cc: 'x@example.com',
      _language: 'pt',
      _format: 'plain',
      _next: '/obrigado',
    }),
    subject: 'Pedido novo',
    honeypot: '_gotcha',
    goesTo: '/obrigado',
    typed: [
      ['nome', 'Nome', 'Ana Conceição'],
      ['_replyto', 'Email', 'ana@example.com'],
      ['mensagem', 'Mensagem', 'Olá,\num orçamento?'],
    ],
    line: 'from Ana Conceição: Pedido novo',
  },
  'Web3Forms, in German': {
    more: hidden({
      access_key: 'c0ffee00-1111',
      ccemail: 'a@example.com; b@example.com',
      redirect: 'SITE/danke',
      'h-captcha-response': TOKEN,
    }),
    honeypot: 'botcheck',
    goesTo: '/danke',
    typed: [
      ['Vorname', 'Vorname', 'Jörg'],
      ['Nachname', 'Nachname', 'Weiß'],
      ['E-Mail', 'E-Mail', 'j@example.com'],
      ['Nachricht', 'Nachricht', 'Grüße'],
    ],
    line: 'from Jörg Weiß: Grüße',
  },
  'FormSubmit, in Spanish': {
    more: hidden({
      _captcha: 'false',
      _template: 'table',
      _autoresponse: 'Muchas gracias',
      _blacklist: 'uno, dos',
      _webhook: 'https://x.example',
      _url: 'https://x.example',
    }),
    honeypot: '_honey',
    typed: [
      ['correo', 'Correo', 'inés@example.com'],
      ['teléfono', 'Teléfono', '+34 600'],
      ['mensaje', 'Mensaje', '¿Cuándo abren?'],
    ],
    line: 'from inés@example.com: ¿Cuándo abren?',
  },
  'Netlify, in French': {
    more: hidden({ 'form-name': 'contact rapide', 'g-recaptcha-response': TOKEN }),
    honeypot: 'bot-field',
    typed: [
      ['subject', 'Subject', 'Devis'],
      ['prénom', 'Prénom', 'Zoé'],
      ['nom', 'Nom', 'Lefèvre'],
      ['message', 'Message', 'À bientôt'],
    ],
    line: 'from Zoé Lefèvre: Devis',
  },
  'Static Forms, in Russian': {
    more: hidden({
      accessKey: 'abc-123',
      replyTo: '@',
      redirectTo: 'SITE/spasibo',
      'cf-turnstile-response': TOKEN,
    }),
    honeypot: 'honeypot',
    goesTo: '/spasibo',
    typed: [
      ['имя', 'Имя', 'Юлия'],
      ['$город', 'Город', 'Казань'],
      ['сообщение', 'Сообщение', 'Привет'],
    ],
    line: 'from Юлия: Привет',
  },
  'Contact Form 7, in Japanese': {
    more: hidden({ _wpcf7: '12', _wpcf7_locale: 'ja', _wpcf7_unit_tag: 'wpcf7-f12-o1', _wpnonce: 'a1b2c3' }),
    typed: [
      ['your-name', 'Your name', '山田 花子'],
      ['your-email', 'Email', 'h@example.jp'],
      ['your-message', 'Your message', 'こんにちは'],
    ],
    line: 'from 山田 花子: こんにちは',
  },
  'a newsletter box from a framework': {
    more: hidden({ csrfmiddlewaretoken: 'Zx81', authenticity_token: 'q+/=', utf8: '✓', _charset_: '' }),
    typed: [['email', 'Email', 'ada@example.com']],
    line: ': ada@example.com',
  },
};

const WAYS = [
  ['plainly', 'sqlite', false],
  ['with the script, to the relay', 'sqlite', true],
  ...(emulators ? [['with the script, to Firestore', 'firestore', true]] : []),
];

describe.skipIf(!chromiumPath).each(WAYS)('a form sent %s', (_, kind, withScript) => {
  test.each(Object.entries(FORMS))('arrives whole and once, with nothing else: %s', async (_, form) => {
    const world = await setUpSite(kind);
    const page = await newPage();
    const inputs = form.typed.map(([name]) => `<textarea name="${name}"></textarea>`).join('');
    const trapKind = form.honeypot === 'botcheck' ? 'checkbox' : 'text';
    const trap = form.honeypot ? `<input id="trap" type="${trapKind}" name="${form.honeypot}">` : '';
    const address =
      world.publish(`<form data-hookpost="contact" method="post" action="${world.url}/f/contact">
      ${form.more.replace('SITE', world.site)}${inputs}${trap}<input type="submit" name="submit" value="Go ahead"></form>
      ${withScript ? world.tag : ''}`);

    async function send(asBot) {
      await page.goto(address);
      for (const [name, , text] of form.typed) await page.fill(`[name="${name}"]`, text);
      if (asBot) await (trapKind === 'text' ? page.fill('#trap', 'x') : page.check('#trap'));
      if (withScript) return submit(page, 'success');
      await page.getByRole('button').click();
      await page.waitForURL(form.goesTo ? world.site + form.goesTo : `${world.url}/thanks`);
    }
    await send(false);
    if (form.honeypot) await send(true);
    await world.runOnce();

    expect(await world.store.count()).toEqual({
      delivered: 1,
      spam: form.honeypot ? 1 : 0,
      pending: 0,
      failed: 0,
    });
    const [post, ...others] = world.slack.posts;
    const rows = form.typed.map(([, label, text]) => `${label}:${text.includes('\n') ? '\n' : ' '}${text}`);
    if (form.subject) rows.push(`Subject: ${form.subject}`);
    const lines = (text) => text.split('\n').sort();
    const shown = post.text.split('\n').slice(1, -1).join('\n');
    expect(lines(shown)).toEqual(lines(rows.join('\n')));
    expect(others).toEqual([]);
    expect(post.body.text).toContain(form.line);
  });
});
