/** What form builders and frameworks put around every name, as in `contact[name]`. */
const WRAPPER = /^(contact|data|entry|fields?|form|form_fields|user)(?=\[[^\]\d])/i;

/** `first_name`, `firstName` and `contact[first-name]` are all shown as "First name". */
export function labelFor(name: string): string {
  const words = name
    .replace(WRAPPER, '')
    .replace(/^\$/, '')
    .replace(/[_[\]]+|(?<!\be)-+/gi, ' ')
    .replace(/(?<=\p{Ll})\p{Lu}(?=\p{Ll})/gu, (letter) => ` ${letter.toLowerCase()}`)
    .replace(/ +/g, ' ')
    .trim();
  return words.replace(/^./u, (letter) => letter.toUpperCase()) || name;
}
