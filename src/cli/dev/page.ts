import { html, raw } from 'hono/html';
import { type Config, captchaTypes, openTypes } from '../../config/config.js';
import { PROVIDERS } from '../../config/sections/captcha.js';
import { type Widget, widgetFor } from '../../relay/captcha-widget.js';
import { FORM_STYLE } from '../../relay/form-markup.js';
import type { Html } from '../../support/server/page.js';
import { formOf } from '../project/form.js';
import { previewOf, type Shown } from './preview.js';

const STYLE = `
* { box-sizing: border-box }
body { margin: 0; font: 1rem/1.5 system-ui, sans-serif; color: #1d1c2b; background: #f4f4f9 }
header, main { max-width: 70rem; margin: auto; padding: 0 1.25rem }
header { padding-block: 2rem 1.25rem }
header h1 { margin: 0; font-size: 1.9rem; letter-spacing: -.02em; color: #4338ca }
header a { color: #4338ca }
header p { margin: .15rem 0 0; color: #54566b }
main { display: grid; grid-template-columns: minmax(0, 5fr) minmax(0, 6fr); gap: 1.25rem; align-items: start; padding-bottom: 2rem }
@media (max-width: 48rem) { main { grid-template-columns: minmax(0, 1fr) } }
section { background: #fff; border-radius: 14px; box-shadow: 0 1px 3px #1d1c2b22; overflow: hidden }
.forms { display: flex; flex-wrap: wrap; gap: .35rem; padding: 1.25rem; position: relative }
.forms > input { position: absolute; opacity: 0 }
.forms > label { padding: .35rem .75rem; border-radius: 2rem; color: #54566b; cursor: pointer; text-transform: capitalize }
.forms > input:checked + label { background: #e8e7fb; color: #4338ca }
.forms > input:focus-visible + label { outline: 2px solid #4338ca }
.forms > form { display: none; order: 1; width: 100%; margin-top: .9rem }
.forms > input:checked + label + form { display: grid }
h2 { margin: 0; padding: .8rem 1.25rem; font-size: 1rem; background: #312e81; color: #fff }
[data-kind=Slack] h2 { background: #3f0e40 }
h2 small { font-weight: 400; opacity: .85; margin-left: .4rem }
#posts { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(24rem, 100%), 1fr)); gap: 1.25rem; align-items: start; font-size: .94rem }
@media (min-width: 80rem) { body:has(#posts > * + *) :is(header, main) { max-width: 96rem; grid-template-columns: minmax(0, 1fr) minmax(0, 2.3fr) } }
#posts > section { padding-bottom: .5rem }
.empty { margin: 0; padding: 5rem 1.25rem; text-align: center; color: #616061 }
.post { display: grid; grid-template-columns: auto minmax(0, 1fr); gap: .6rem; padding: .7rem 1.25rem }
.avatar { width: 2.25rem; height: 2.25rem; display: grid; place-items: center; border-radius: 8px; background: #4338ca; color: #fff; font-weight: 700 }
.byline { margin: 0; font-size: .8rem; color: #616061 }
.byline b { font-size: .94rem; color: #1d1c1d }
.link { color: #1264a3 }
.post dl { display: grid; grid-template-columns: auto minmax(0, 1fr); gap: 0 .6rem; margin: 0 0 .6rem; font-size: .85rem; overflow-wrap: anywhere }
.post dt { color: #616061 }
.post dd { margin: 0 }
.problem { color: #b42318; font-weight: 600 }
.post h3 { margin: .3rem 0; overflow-wrap: anywhere; font-size: 1.12rem }
.post hr { border: 0; border-top: 1px solid #ddd }
.post blockquote { margin: .4rem 0; padding-left: .75rem; border-left: 4px solid #ddd }
.text, .post pre { white-space: pre-wrap; overflow-wrap: anywhere }
.context, .actions { display: flex; flex-wrap: wrap; gap: 0 .75rem; margin-top: .4rem; font-size: .8rem; color: #616061 }
.button { padding: .2rem .7rem; border: 1px solid #bbb; border-radius: 4px; font-weight: 700; color: #1d1c1d }
`;

/** Always as a box, since one on the button would keep a form from being sent where the key does not allow this machine. */
function widgetOf({ types, relay: { captcha } }: Config): Widget | undefined {
  if (!captcha || !captchaTypes({ types }).length) return undefined;
  const ownKey = captcha.invisible ? undefined : captcha.siteKey;
  return widgetFor({ ...captcha, invisible: false }, ownKey ?? PROVIDERS[captcha.provider].testKey);
}

export function devPage(config: Config, posts: readonly Shown[]): Html {
  const { types, env } = config;
  const onFirestore = env.firebaseProjectId !== undefined;
  const widget = widgetOf(config);
  const forms = openTypes({ types }).map(
    (type, index) => html`<input type="radio" name="form" id="tab-${type.name}"${index ? '' : ' checked'}>
<label for="tab-${type.name}">${type.name}</label>
${formOf(type, onFirestore ? undefined : '', type.captcha ? widget : undefined)}`,
  );
  const firebase = html` data-project-id="${env.firebaseProjectId}" data-api-key="demo"
  data-emulators="${JSON.stringify({ firestore: env.firestoreEmulator, auth: env.authEmulator })}"`;
  return html`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Hookpost</title>
<style>${raw(FORM_STYLE + STYLE)}</style>
<header>
<h1>Hookpost</h1>
<p>Each message is stored in ${onFirestore ? 'the Firestore emulator, under the generated rules' : 'a SQLite queue'}, and then the postman delivers it.
The link in your terminal signs you in to <a href="/inbox">the inbox</a>.</p>
</header>
<main>
<section class="forms" aria-label="Example forms">${forms}</section>
<div id="posts">${previewOf(config, posts)}</div>
</main>
<script src="${onFirestore ? '/dev.js' : '/hookpost.js'}"${onFirestore ? firebase : ''}></script>
${widget?.scripts}
<script>new EventSource('/preview').onmessage = ({ data }) => { document.getElementById('posts').innerHTML = data; };</script>
</html>`;
}
