// Who wrote a message, going by the names that forms give their inputs, and by the values.
import { fold } from '../support/text.js';
import type { Input } from './inputs.js';
import { labelFor } from './label.js';
import { matches } from './patterns.js';

/** Matches any of these as whole words. They are spelled as `wordsOf` gives them, without accents. */
function anyOf(words: string): RegExp {
  return new RegExp(` (${fold(words).trim().replace(/\s+/g, '|').replaceAll('_', ' ?')}) `);
}

const NAME = anyOf(`
  (full|your|user|sender|contact)?name nome nombre nom naam namn navn nimi imię jméno meno név isim ad_soyad nume ime
  nama họ_tên имя фио ім_я όνομα お?名前 氏名 姓名 이름 성명 (ال)?اسم نام שם नाम ชื่อ`);
const FIRST_NAME = anyOf(`
  first_name given_name forename f_name vorname prénom voornaam förnamn fornavn etunimi keresztnév`);
const LAST_NAME = anyOf(`
  last_name family_name surname l_name nachname nom_de_famille apellidos? apelido sobrenome cognome achternaam
  efternamn etternavn efternavn sukunimi nazwisko příjmení vezetéknév soyadı? фамилия прізвище`);
const EMAIL = anyOf(`
  \\S*mail\\S* correo courriel e_posta? sähköposti почта пошта メール\\S* \\S*邮箱 \\S*郵件 \\S*邮件 이메일 البريد`);
const MESSAGE = anyOf(`
  messages? msg comments? body enquiry inquiry question mensagem mensaje messaggio nachricht bericht meddelande
  besked melding viesti wiadomość zpráva üzenet mesaj pesan сообщение повідомлення メッセージ お問い合わせ内容 留言 메시지 (ال)?رسالة`);
const OTHER_PERSON = anyOf(`
  friends? colleague recipient refer(ee|ence|ral|rer|red) guest child partner manager emergency b?cc to
  amig[oa] amie? destinat\\S+ freund empfänger`);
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

/** The addresses that a sender gave as their own. One that is only mentioned in a text is not among them. */
export function addressesOf(inputs: readonly Input[]): string[] {
  const isDeclared = ({ name, field }: Input) => field?.kind === 'email' || /^(email|_replyto)$/i.test(name);
  const candidates = inputs.filter(
    (input) =>
      isDeclared(input) ||
      (!input.hidden && matches('email', input.value.trim()) && !OTHER_PERSON.test(nameUnlessReply(input))),
  );
  const named = candidates.filter(
    (input) => isDeclared(input) || input.role === 'replyTo' || EMAIL.test(wordsOf(input)),
  );
  // In a language that is not listed here, the value shows it.
  const found = named.length ? named : candidates.filter((input) => !isMessage(input)).slice(0, 1);
  return found.map(({ value }) => value.trim());
}

function nameUnlessReply(input: Input): string {
  return input.role === 'replyTo' ? '' : wordsOf(input);
}

export function nameOf(inputs: readonly Input[]): string | undefined {
  const candidates = inputs
    .filter(({ hidden, value }) => !hidden && value.length <= 200)
    .map((input) => ({ words: wordsOf(input), value: input.value.trim() }))
    .filter(({ words }) => !OTHER_PERSON.test(words) && !THING.test(words))
    // "Name" says more than "From name".
    .sort((a, b) => a.words.split(' ').length - b.words.split(' ').length);
  const first = candidates.find(({ words }) => FIRST_NAME.test(words));
  const last = candidates.find((each) => each !== first && LAST_NAME.test(each.words));
  const plain = candidates.find((each) => each !== first && each !== last && NAME.test(each.words));
  // Beside "prénom", "nom" is the last name; beside "cognome", "nome" is the first.
  const part = first ?? last;
  if (plain && !(first && last) && plain.value.includes(part?.value ?? '')) return plain.value;
  const parts = first && last ? [first, last] : [first, plain, last];
  return parts.flatMap((each) => each?.value ?? []).join(' ') || undefined;
}
