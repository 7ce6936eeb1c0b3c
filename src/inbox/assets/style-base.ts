/** Colours, controls, and the frame around every page. */
export const BASE = `
:root {
  color-scheme: light dark;
  --page: #f6f6f9; --card: #fff; --line: #e4e4ec; --edge: #cfcfdb; --hover: #f1f1f6;
  --text: #1b1a29; --soft: #5c5e72; --accent: #4338ca; --tint: #ecebfc; --fill: #4f46e5;
  --green: #0b6b43; --green-tint: #e1f5ea; --amber: #7d4a00; --amber-tint: #fdf1d6;
  --red: #b0231a; --red-tint: #fde9e7; --grey-tint: #ececf2;
  font: 100%/1.5 Inter, system-ui, -apple-system, "Segoe UI", Roboto, sans-serif;
  scroll-padding-top: 4.5rem;
}
@media (prefers-color-scheme: dark) {
  :root {
    --page: #111118; --card: #1a1a24; --line: #2a2a38; --edge: #45455a; --hover: #22222f;
    --text: #ececf4; --soft: #a4a6ba; --accent: #b0b6ff; --tint: #272650; --fill: #5a52e8;
    --green: #74dba8; --green-tint: #143326; --amber: #f3c677; --amber-tint: #372b12;
    --red: #ffa59d; --red-tint: #411d1c; --grey-tint: #2a2a38;
  }
}
.delivered { --tone: var(--green); --tone-tint: var(--green-tint); --mark: #2fa874 }
.pending, .problem { --tone: var(--amber); --tone-tint: var(--amber-tint); --mark: #eba727 }
.failed { --tone: var(--red); --tone-tint: var(--red-tint); --mark: #e5534b }
.spam { --tone: var(--soft); --tone-tint: var(--grey-tint); --mark: #9d9fb5 }
.done { --tone: var(--green); --tone-tint: var(--green-tint) }

* { box-sizing: border-box }
[hidden] { display: none !important }
body { margin: 0; background: var(--page); color: var(--text); font-size: .9375rem; overflow-wrap: anywhere }
h1, h2, h3, p, ul, ol, dl, dd { margin: 0; padding: 0 }
ul, ol { list-style: none }
h1 { font-size: 1.5rem; line-height: 1.25; letter-spacing: -.02em; font-weight: 650 }
h2 { font-size: 1rem; font-weight: 600 }
h3 { font-size: inherit; font-weight: 600 }
a { color: var(--accent); text-underline-offset: .15em }
code, pre { font: .875em/1.5 ui-monospace, SFMono-Regular, Menlo, Consolas, monospace }
code { padding: .1em .35em; border-radius: 5px; background: var(--grey-tint); color: var(--text) }
:focus-visible { outline: 2px solid var(--accent); outline-offset: 2px }
[tabindex="-1"]:focus-visible { outline: none }
summary { cursor: pointer }
.small { font-size: .8125rem; font-weight: 400; color: var(--soft) }
.unseen, .skip:not(:focus) { position: absolute; width: 1px; height: 1px; overflow: hidden; clip-path: inset(50%); white-space: nowrap }
.skip:focus { position: fixed; z-index: 9; top: .75rem; left: .75rem; padding: .5rem 1rem; border-radius: 8px; background: var(--card) }
.icon { flex: none; width: 1.125rem; height: 1.125rem; fill: none; stroke: currentColor; stroke-width: 1.6; stroke-linecap: round; stroke-linejoin: round }

.button, select, input:not([type=checkbox]) { min-height: 2.25rem; padding: 0 .75rem; border: 1px solid var(--edge); border-radius: 8px; background: var(--card); color: var(--text); font: inherit; font-size: .875rem }
textarea { padding: .5rem .75rem; border: 1px solid var(--edge); border-radius: 8px; background: var(--card); color: var(--text); font: inherit; resize: vertical }
.writing { display: grid; grid-template-columns: minmax(0, 1fr); gap: .5rem }
.writing label { font-size: .8125rem; font-weight: 500; color: var(--soft) }
input::placeholder { color: var(--soft) }
input[type=checkbox] { width: 1rem; height: 1rem; margin: 0; accent-color: var(--fill); cursor: pointer }
.button { display: inline-flex; align-items: center; justify-content: center; gap: .4rem; font-weight: 500; white-space: nowrap; text-decoration: none; cursor: pointer }
.button:hover { background: var(--hover) }
.button.quiet { border-color: transparent; background: none }
.button.quiet:hover { background: var(--grey-tint) }
.button.primary, .button.danger { border-color: transparent; background: var(--fill); color: #fff }
.button.danger { background: #c62f25 }
.button.primary:hover, .button.danger:hover { filter: brightness(.92) }
.button.wide { width: 100%; min-height: 2.625rem; font-size: .9375rem }
.buttons { display: flex; flex-wrap: wrap; align-items: center; gap: .5rem }

.card { border: 1px solid var(--line); border-radius: 12px; background: var(--card); box-shadow: 0 1px 2px #1b1a290a }
section.card { padding: 1.25rem 1.5rem }
section.card > h2 { margin-bottom: .75rem }
section.card > details { margin-top: 1rem }
section.card > details > summary { font-size: .8125rem; color: var(--soft) }
.stack { display: grid; grid-template-columns: minmax(0, 1fr); gap: 1rem; align-content: start }
.badge, .tag { display: inline-flex; align-items: center; gap: .375rem; padding: .0625rem .5rem; font-size: .75rem; font-weight: 500; white-space: nowrap }
.badge { border-radius: 1rem; background: var(--tone-tint); color: var(--tone) }
.badge::before { content: ""; width: .375rem; height: .375rem; border-radius: 50%; background: var(--mark) }
.tag { display: inline-block; max-width: 100%; padding-block: 0; border: 1px solid var(--line); border-radius: 6px; color: var(--soft); white-space: normal; vertical-align: middle }
.banner { display: flex; align-items: start; gap: .625rem; margin-bottom: 1rem; padding: .625rem .875rem; border-radius: 10px; background: var(--tone-tint); color: var(--tone); font-size: .875rem; font-weight: 500 }
.banner .icon { margin-top: .1rem }
.banner span { flex: 1 }
.banner a { color: inherit; white-space: nowrap }
.banner.spam { color: var(--text) }
.avatar { --hue: 240; display: grid; flex: none; place-items: center; width: 2rem; height: 2rem; border-radius: 50%; background: var(--grey-tint); color: var(--soft); font-size: .8125rem; font-weight: 600 }
.avatar[class*=colour] { background: hsl(var(--hue) 70% 92%); color: hsl(var(--hue) 60% 26%) }
.colour-1 { --hue: 200 } .colour-2 { --hue: 160 } .colour-3 { --hue: 35 } .colour-4 { --hue: 345 } .colour-5 { --hue: 285 }
@media (prefers-color-scheme: dark) { .avatar[class*=colour] { background: hsl(var(--hue) 35% 22%); color: hsl(var(--hue) 80% 84%) } }

.brand { display: flex; align-items: center; gap: .625rem; color: var(--text); font-size: 1.0625rem; font-weight: 650; letter-spacing: -.01em; text-decoration: none }
.logo { display: grid; place-items: center; width: 1.875rem; height: 1.875rem; border-radius: 8px; background: var(--fill); color: #fff }
.shell { display: grid; grid-template-columns: 14.5rem minmax(0, 1fr); max-width: 92rem; min-height: 100vh; margin: auto }
.side { position: sticky; top: 0; display: flex; flex-direction: column; gap: 1.5rem; height: 100vh; padding: 1.5rem .5rem 1rem 1rem }
.side .brand { padding-left: .5rem }
.side nav { display: grid; gap: .125rem }
.side nav a { display: flex; align-items: center; gap: .625rem; padding: .4375rem .75rem; border-radius: 8px; color: var(--soft); font-weight: 500; text-decoration: none; white-space: nowrap }
.side nav a:hover { background: var(--grey-tint); color: var(--text) }
.side nav a[aria-current] { background: var(--tint); color: var(--accent) }
.side .to-overview { margin-top: 1rem }
.count { margin-left: auto; font-size: .8125rem; font-variant-numeric: tabular-nums }
.to-failed .count:not(.none) { margin-right: -.375rem; padding: 0 .375rem; border-radius: 1rem; background: var(--red-tint); color: var(--red) }
.account { display: flex; align-items: center; justify-content: space-between; gap: .5rem; margin-top: auto; padding-left: .75rem; font-size: .8125rem; color: var(--soft) }
.shell main { padding: 1.5rem 2rem 1.5rem 1.5rem }
.heading { display: flex; flex-wrap: wrap; align-items: center; justify-content: space-between; gap: .5rem 1rem; min-height: 2.25rem; margin-bottom: 1rem }
.zone { margin-top: 1.25rem; font-size: .8125rem; color: var(--soft); text-align: center }

.solo { max-width: 30rem; margin: 14vh auto 2rem; padding: 0 1rem }
.solo .brand { justify-content: center; margin-bottom: 1.5rem }
.solo .card { display: grid; grid-template-columns: minmax(0, 1fr); gap: 1rem; padding: 2rem }
.solo h1 { font-size: 1.3rem }
.solo .card > p:not(.banner) { color: var(--soft) }
.solo .banner { margin: 0 }

@media (max-width: 56rem) {
  .shell { display: block }
  .side { position: static; flex-flow: row wrap; gap: .5rem; height: auto; padding: .75rem 1rem .5rem; border-bottom: 1px solid var(--line); background: var(--card) }
  .side .brand { padding: 0 }
  .side nav { order: 1; display: flex; flex-wrap: wrap; width: 100% }
  .side nav a { flex: auto; justify-content: center; gap: .375rem; padding: .5rem; font-size: .875rem }
  .side nav .icon { display: none }
  .side .to-overview, .side nav a .count { margin: 0 }
  .account { margin: 0 -.75rem 0 auto }
  .account span { display: none }
  .shell main { padding: 1rem }
  section.card { padding: 1rem }
  .banner:has(a) { flex-wrap: wrap; row-gap: 0 }
  .banner:has(a) span { flex-basis: 9rem }
  .button, select, input:not([type=checkbox]) { min-height: 2.5rem }
  select, textarea, input:not([type=checkbox]) { font-size: 1rem }
  .solo { margin-top: 3rem }
  .solo .card { padding: 1.5rem }
}
@media (max-width: 26rem) {
  .side nav { margin-inline: -.5rem; width: calc(100% + 1rem); gap: 0 }
  .side nav a { gap: .25rem; padding-inline: .375rem; font-size: .8125rem }
}`;
