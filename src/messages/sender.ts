// Who wrote a message, going by the names that forms give their inputs, and by the values.
import { fold } from '../support/text/text.js';
import { labelFor } from './cards/label.js';
import type { Input } from './inputs.js';
import { matches } from './patterns.js';

/** Matches any of these as whole words, with or without accents. `_` is an optional space, and `*` any letters. */
function anyOf(words: string): RegExp {
  const patterns = fold(words).trim().replace(/\s+/g, '|').replaceAll('_', ' ?').replaceAll('*', '\\S*');
  return new RegExp(` (${patterns}) `);
}

const NAME = anyOf(`
  (full|your|user|u|sender|contact)?name nome nombre nom naam namn navn nimi imię jméno meno név isim ad_soyad nume ime
  nama họ_tên имя фио ім_я όνομα お?名前 氏名 姓名 이름 성명 (ال)?اسم نام שם नाम ชื่อ`);
const FIRST_NAME = anyOf(`
  first_name given_name forename [fv]_name vorname prénom voornaam förnamn fornavn etunimi keresztnév`);
const LAST_NAME = anyOf(`
  last_name family_name surname l_name nachname nom_de_famille apellidos? apelido sobrenome cognome achternaam
  efternamn etternavn efternavn sukunimi nazwisko příjmení vezetéknév soyadı? фамилия прізвище`);
const EMAIL = anyOf(`
  *mail* correo courriel e_posta? sähköposti почта пошта メール* *邮箱 *郵件 *邮件 이메일 البريد`);
const MESSAGE = anyOf(`
  messages? msg comment* comentario* body content enquiry inquiry question
  treść mensagem mensaje messaggio nachricht bericht meddelande
  besked melding viesti wiadomość zpráva üzenet mesaj pesan сообщение повідомлення メッセージ お問い合わせ内容 留言 메시지 (ال)?رسالة`);
const CONTACT = anyOf(`
  *phone* tel telef* mobile? cell company organi[sz]ation address street city zip post_code`);
const OTHER_PERSON = anyOf(`
  friends? colleague recipient refer(ee|ence|ral|rer|red) guest child partner manager emergency admin owner b?cc to
  amig[oa] amie? destinat* freund empfänger`);
const THING = anyOf(`
  company business organi[sz]ation brand team school project product service event pet file form site domain
  empresa entreprise société firma azienda bedrijf компании`);

function wordsOf({ name, label }: Input): string {
  const words = fold(`${labelFor(name.slice(0, 100))} ${label.slice(0, 100)}`).split(/[^\p{L}\p{M}]+/u);
  return ` ${words.filter(Boolean).join(' ')} `;
}

export function isMessage(input: Input): boolean {
  return MESSAGE.test(wordsOf(input));
}

/** Whether its name asks who someone is, how to reach them, or what they have to say. */
export function isAskedOfPeople(input: Input): boolean {
  const words = wordsOf(input);
  const isOfThing = / (from|form|site|page|product|campaign|utm) /.test(words);
  return (
    !isOfThing && [NAME, FIRST_NAME, LAST_NAME, EMAIL, MESSAGE, CONTACT].some((each) => each.test(words))
  );
}

/** The addresses that a sender gave as their own, the likeliest first. One that a text only mentions is not among them. */
export function addressesOf(inputs: readonly Input[]): string[] {
  const isDeclared = ({ name, field }: Input) => field?.kind === 'email' || /^(email|_replyto)$/i.test(name);
  const addresses = inputs.filter(({ hidden, value }) => !hidden && matches('email', value.trim()));
  const own = addresses.filter((input) => !OTHER_PERSON.test(wordsOf(input)));
  const named = [...inputs.filter(isDeclared), ...own.filter((input) => EMAIL.test(wordsOf(input)))];
  // In a language that is not listed here, the value shows it. A hidden reply address is often the owner's own.
  const others = [
    ...own.filter((input) => !isMessage(input)),
    ...addresses.filter(({ role }) => role === 'replyTo'),
  ];
  return [...new Set((named.length ? named : others.slice(0, 1)).map(({ value }) => value.trim()))];
}

/** Narrower than an email field: `%`, `!` and `[` can steer a mail elsewhere, and `=?` can spell out other text. */
const MAILBOX = /^(?!.*=\?)[\p{L}\p{M}\p{N}#$&'*+/=?^_`{|}~.-]{1,64}@[\p{L}\p{M}\p{N}.-]{1,189}$/u;

/** A friend's address, in a field of its own, is not the sender's. */
function addressesOfSelf(inputs: readonly Input[]): string[] {
  const isOwn = (input: Input) =>
    input.role === 'replyTo' || !OTHER_PERSON.test(wordsOf(input).replaceAll(' reply to', ''));
  return addressesOf(inputs.filter((input) => input.value.includes('@') && isOwn(input)));
}

/** Whose message it is. In a form that asks for no other address, a "guest email" is the sender's. */
export function ownAddressesOf(inputs: readonly Input[]): string[] {
  const own = addressesOfSelf(inputs);
  return own.length ? own : addressesOf(inputs);
}

/** The one address to which mail for the sender may go. */
export function replyAddressOf(inputs: readonly Input[]): string | undefined {
  return addressesOfSelf(inputs).find((address) => MAILBOX.test(address) && matches('email', address));
}

export function nameOf(inputs: readonly Input[]): string | undefined {
  const candidates = inputs
    .filter(({ hidden, value }) => !hidden && value.length <= 200)
    .map((input) => ({ words: wordsOf(input), value: input.value.trim() }))
    .filter(({ words }) => !OTHER_PERSON.test(words) && !THING.test(words))
    .sort((a, b) => a.words.split(' ').length - b.words.split(' ').length);
  // Forms for Web3Forms put the site's name in `from_name`, and others the visitor's.
  return joinedName(candidates.filter(({ words }) => !words.includes(' from '))) ?? joinedName(candidates);
}

function joinedName(candidates: { words: string; value: string }[]): string | undefined {
  const first = candidates.find(({ words }) => FIRST_NAME.test(words) || /^( first)+ $/.test(words));
  const rest = candidates.filter((each) => each !== first);
  const last = rest.find(({ words }) => LAST_NAME.test(words) || /^( last)+ $/.test(words));
  if (first && last) return `${first.value} ${last.value}`;
  // Beside "prénom", "nom" is the last name; beside "cognome", "nome" is the first.
  const plain = rest.find((each) => each !== last && NAME.test(each.words));
  const part = first ?? last;
  const isWhole = plain && part && ` ${plain.value} `.includes(` ${part.value} `);
  const parts = isWhole ? [plain] : [first, plain, last];
  return parts.flatMap((each) => each?.value ?? []).join(' ') || undefined;
}
