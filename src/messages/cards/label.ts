/** What form builders and frameworks put before every name, as in `contact[name]` and `ctl00$Main$txtName`. */
const WRAPPER = /^(contact|data|entry|fields?|user|form_fields|\w{0,30}forms?)(?=\[[^\]\d])|^(\w*\$)+(txt)?/i;

/** `first_name`, `firstName` and `contact[first-name]` are all shown as "First name". */
export function labelFor(name: string): string {
  const words = name
    .replace(WRAPPER, '')
    .replace(/[_[\]]+|(?<!\be)-+/gi, ' ')
    .replace(/(?<=\p{Ll})\p{Lu}(?=\p{Ll})/gu, (letter) => ` ${letter.toLowerCase()}`)
    .replace(/ +/g, ' ')
    .trim();
  return words.replace(/^./u, (letter) => letter.toUpperCase()) || name;
}
