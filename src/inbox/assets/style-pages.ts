const LIST = `
.filters { position: relative; display: flex; flex-wrap: wrap; gap: .5rem; margin-bottom: 1rem }
.filters:has(.narrow[open]) { padding-bottom: 3rem }
.search { position: relative; flex: 1; min-width: 7rem }
.search button { position: absolute; inset: 0 auto 0 0; display: grid; place-items: center; width: 2.375rem; padding: 0; border: 0; border-radius: 8px; background: none; color: var(--soft); cursor: pointer }
.filters .search input { width: 100%; padding-left: 2.25rem; text-overflow: ellipsis }
.narrow summary { list-style: none }
.narrow summary::-webkit-details-marker { display: none }
.narrow summary::after { content: ""; width: .4rem; height: .4rem; margin: -.25rem 0 0 .15rem; border: solid; border-width: 0 1.5px 1.5px 0; rotate: 45deg }
.narrow[open] summary::after { margin-top: .2rem; rotate: 225deg }
.narrow > div { position: absolute; inset: auto 0 0; display: flex; align-items: end; gap: 1rem }
.narrow label { display: flex; align-items: center; gap: .5rem; font-size: .875rem; color: var(--soft); white-space: nowrap }
.narrow select { max-width: 12rem }

.toolbar { position: sticky; z-index: 1; top: 0; display: flex; align-items: center; min-height: 3rem; padding: .25rem .5rem .25rem 0; border-bottom: 1px solid var(--line); border-radius: 12px 12px 0 0; background: var(--card) }
.toolbar .buttons { gap: .125rem }
.toolbar noscript { margin-left: .25rem }
.unselected .toolbar .button { color: var(--soft) }
#selected { order: 1; margin-left: auto; padding-right: .5rem; font-size: .8125rem; color: var(--soft); white-space: nowrap }
.pick { display: grid; flex: none; place-items: center; align-self: stretch; width: 3rem; cursor: pointer }
.row { position: relative; display: flex }
.row > a:first-child { padding-left: 1rem }
.rows:first-child .row:first-child { border-radius: 11px 11px 0 0 }
.row + .row { border-top: 1px solid var(--line) }
.row:last-child { border-radius: 0 0 11px 11px }
.row:hover { background: var(--hover) }
.row:has(:checked) { background: var(--tint) }
.row > a { display: grid; flex: 1; grid-template-columns: auto minmax(0, 4fr) minmax(0, 7fr) 6.5rem 10rem 6.75rem; align-items: center; gap: .75rem; min-width: 0; min-height: 3.5rem; padding: .375rem 1rem .375rem 0; color: var(--soft); font-size: .875rem; line-height: 1.35; text-decoration: none; outline-offset: -2px }
.who bdi, .what bdi { display: block; width: fit-content; max-width: 100%; overflow: hidden; text-overflow: ellipsis; white-space: nowrap }
.fresh .name, .fresh .what { color: var(--text) }
.fresh .name { font-weight: 600 }
.state { display: flex; align-items: center; gap: .375rem }
.handled, .clip { display: flex }
.row time { font-size: .8125rem; font-variant-numeric: tabular-nums; text-align: right; white-space: nowrap }
.pager { display: flex; align-items: center; gap: 1rem; margin-top: 1rem }
.pager p { flex: 1; font-size: .8125rem; color: var(--soft); text-align: right }

.empty { display: grid; grid-template-columns: minmax(0, 1fr); justify-items: center; gap: .5rem; padding: 4rem 1.25rem; text-align: center }
.empty p { color: var(--soft) }
.empty pre { max-width: 100%; margin: 0 0 .75rem; padding: .625rem 1rem; border-radius: 8px; background: var(--grey-tint); text-align: left; white-space: pre-wrap }
.symbol { display: grid; place-items: center; width: 3rem; height: 3rem; margin-bottom: .25rem; border-radius: 50%; background: var(--tint); color: var(--accent) }
.symbol .icon { width: 1.5rem; height: 1.5rem }

@media (max-width: 70rem) {
  .row > a { grid-template-columns: auto minmax(0, 1fr) auto; gap: .125rem .5rem; padding-block: .625rem }
  .row .avatar, .who .small { display: none }
  .who { grid-area: 1 / 1 / 2 / 3 }
  .row time { grid-area: 1 / 3 }
  .what { grid-area: 2 / 1 / 3 / 4 }
  .state { grid-area: 3 / 1; margin-top: .25rem }
  .type { grid-area: 3 / 2 / 4 / 4; margin-top: .25rem }
}
@media (max-width: 44rem) {
  .filters:has(.narrow[open]) { padding-bottom: 9.25rem }
  .narrow > div { display: grid; grid-template-columns: repeat(2, minmax(0, 1fr)); gap: .5rem }
  .narrow label { flex-direction: column; align-items: stretch; gap: .125rem }
  .narrow label:first-child, .narrow div .button { order: 1 }
  .narrow select { max-width: none }
  .narrow label input { min-width: 0; padding-inline: .25rem }
  :root { scroll-padding-bottom: 6rem }
  .toolbar .buttons { position: fixed; inset: auto 0 0; flex-wrap: nowrap; align-items: stretch; gap: 0; padding: .375rem .25rem; border-top: 1px solid var(--edge); background: var(--card); box-shadow: 0 -4px 16px #0000001a }
  .toolbar .buttons .button { flex: 1; flex-direction: column; justify-content: start; gap: .25rem; padding: .375rem .125rem; font-size: .75rem; line-height: 1.2; white-space: normal; overflow-wrap: normal }
  .list:not(:has(.row :checked)) .buttons { display: none }
  .shell main:has(.row :checked) { padding-bottom: 5.5rem }
  #selected { margin: 0 }
  .unselected #selected::before { content: "Select all" }
}`;

const MESSAGE = `
.steps { display: flex; flex-wrap: wrap; align-items: center; gap: .5rem; min-height: 2.25rem; margin-bottom: .75rem }
.back { display: inline-flex; align-items: center; gap: .125rem; margin: 0 auto 0 -.25rem; padding: .25rem 0; color: var(--soft); font-size: .875rem; font-weight: 500; text-decoration: none }
.back:hover { color: var(--text) }
.letterhead { justify-content: start; gap: .875rem }
.letterhead .avatar { width: 3rem; height: 3rem; font-size: 1.125rem }
.letterhead > div { min-width: 0; overflow: clip }
.letterhead p { display: flex; flex-wrap: wrap; align-items: center; gap: .125rem .75rem; margin-top: .125rem; font-size: .875rem; color: var(--soft) }
.letterhead + .buttons { margin-bottom: 1rem }
.columns { display: grid; grid-template-columns: minmax(0, 1fr) 21rem; gap: 1rem; align-items: start }
.fields dt { margin-top: 1rem; font-size: .8125rem; font-weight: 500; color: var(--soft); overflow: clip }
.fields dd { max-width: 46rem; line-height: 1.6; white-space: pre-wrap; overflow: clip; overflow-clip-margin: 4px; unicode-bidi: plaintext }
.event { margin: .75rem 0 0; padding: .625rem 1rem; border-radius: 8px; background: var(--grey-tint); white-space: pre-wrap; overflow-wrap: anywhere }
.files li { margin-top: 1rem; padding-top: 1rem; border-top: 1px solid var(--line) }
.file { display: flex; gap: .375rem; align-items: center; width: fit-content; max-width: 100%; min-height: 1.5rem; font-weight: 500 }
.file bdi { min-width: 0; overflow: clip }
.picture { display: block; width: fit-content; margin-top: .5rem }
.picture img { display: block; min-width: 1.5rem; min-height: 1.5rem; max-width: 100%; max-height: 24rem; border: 1px solid var(--line); border-radius: 8px; background: #fff repeating-conic-gradient(#dcdce4 0 25%, #fff 0 50%) 0 0 / 1rem 1rem }
.notes li { display: grid; grid-template-columns: minmax(0, 1fr); gap: .25rem; padding: .875rem 0; border-top: 1px solid var(--line) }
.notes li:last-child { padding-bottom: 0 }
.notes li > :first-child { display: flex; flex-wrap: wrap; align-items: center; gap: .125rem .625rem }
.notes b { font-weight: 600; color: var(--text) }
.notes .words { max-width: 46rem; line-height: 1.6; white-space: pre-wrap; overflow: clip; unicode-bidi: plaintext }
.notes .writing { justify-items: start }
#notes ~ .writing, #notes ~ p { margin-top: .875rem; padding-top: .875rem; border-top: 1px solid var(--line) }
.facts { display: grid; grid-template-columns: auto minmax(0, 1fr); gap: .375rem 1rem; font-size: .875rem }
.facts dt { color: var(--soft) }
#timeline ~ h3 { display: flex; justify-content: space-between; align-items: center; gap: .5rem; margin-top: .875rem; padding-top: .875rem; border-top: 1px solid var(--line) }
#timeline ~ h3 + ol, #timeline ~ p { margin-top: .625rem }
.events li { position: relative; padding: 0 0 .75rem 1.375rem; font-size: .875rem }
.events li:last-child { padding-bottom: 0 }
.events li::before { content: ""; position: absolute; top: .4rem; left: 0; width: .5625rem; height: .5625rem; border-radius: 50%; background: var(--mark, var(--edge)) }
.events li:not(:last-child)::after { content: ""; position: absolute; inset: 1.25rem auto -.125rem .25rem; border-left: 1px solid var(--edge) }
.events b { font-weight: 500 }
.events bdi, .events time { display: block; font-size: .8125rem; color: var(--soft) }
@media (max-width: 70rem) { .columns { grid-template-columns: minmax(0, 1fr) } }
@media (max-width: 30rem) {
  .letterhead { flex-wrap: nowrap; align-items: start }
  .letterhead h1 { font-size: 1.25rem }
  .letterhead + .buttons .button { flex: 1 1 40% }
}`;

const OVERVIEW = `
.items li { display: flex; flex-wrap: wrap; align-items: center; gap: .5rem 1.5rem; padding: .75rem 0; border-top: 1px solid var(--line) }
.items li:last-child { padding-bottom: 0 }
.items li > :first-child { flex: 1 1 11rem; min-width: 0 }
.items h3 { display: flex; flex-wrap: wrap; align-items: center; gap: .25rem .5rem }
.items p { max-width: 52rem; margin-top: .125rem; font-size: .875rem; color: var(--soft) }
.items .reason { color: var(--text) }
.totals { display: grid; grid-template-columns: repeat(4, auto); justify-content: start; gap: .75rem 3.5rem }
.totals dt { font-size: .8125rem; color: var(--soft); white-space: nowrap }
.totals dt::before { content: ""; display: inline-block; width: .5625rem; height: .5625rem; margin-right: .4rem; border-radius: 2px; background: var(--mark) }
.totals dd { font-size: 1.625rem; font-weight: 650; line-height: 1.25; letter-spacing: -.02em }
.chart { padding: 1.75rem 1rem 1.5rem 2.25rem }
.chart svg { display: block; width: 100%; height: 11rem; overflow: visible }
.chart line { stroke: var(--line) }
.chart rect { fill: var(--mark); stroke: var(--card) }
.chart g:hover { opacity: .75 }
.chart text { fill: var(--soft); font-size: .75rem; text-anchor: middle }
.chart .scale { text-anchor: end }
table { width: 100%; max-width: 36rem; margin-top: .5rem; border-collapse: collapse; font-size: .8125rem; font-variant-numeric: tabular-nums }
th, td { padding: .25rem; border-bottom: 1px solid var(--line); font-weight: 400; text-align: right; white-space: nowrap }
th:first-child { text-align: left }
thead th { font-weight: 600 }
@media (max-width: 44rem) {
  .totals { justify-content: space-between; column-gap: .5rem }
  .totals dd { font-size: 1.25rem }
  .chart { padding-left: 1.75rem }
  .chart rect { stroke-width: .5 }
  .chart .minor { display: none }
}
@media (max-width: 24rem) { .totals { grid-template-columns: 1fr 1fr } }`;

const DOORS = `
.solo summary { font-size: .8125rem; color: var(--soft) }
.solo summary + * { margin-top: .75rem }
.ways dt { font-size: .8125rem; color: var(--soft) }
.ways dd:not(:last-child) { margin-bottom: .75rem }
.ways code { display: block; margin-top: .125rem; padding: .5rem .75rem; border-radius: 8px }
.doomed { border: 1px solid var(--line); border-radius: 10px; font-size: .875rem; color: var(--soft) }
.doomed li { padding: .5rem .75rem; overflow: hidden; text-overflow: ellipsis; white-space: nowrap }
.doomed li + li { border-top: 1px solid var(--line) }
.doomed .name { margin-right: .25rem; color: var(--text); font-weight: 600 }
.choices { display: flex; flex-wrap: wrap; justify-content: end; gap: .5rem }
`;

/** What only one page has. */
export const PAGES = LIST + MESSAGE + OVERVIEW + DOORS;
