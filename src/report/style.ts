/** The report's style sheet. Plots stand three, two or one abreast, as the window allows. */
export const STYLE = `
:root { --ink: #1f2429; --soft: #59636e; --line: #d9dee3; --wash: #f5f7f9; --accent: #0066a1; color-scheme: only light }
* { box-sizing: border-box }
html { scroll-padding-top: 3rem; -webkit-text-size-adjust: 100% }
body { margin: 0; background: #fff; color: var(--ink); font: 15px/1.45 system-ui, Helvetica, Arial, sans-serif; overflow-wrap: anywhere }
header, nav > div, main, footer { max-width: 1400px; margin: 0 auto; padding: 0 clamp(12px, 2.5vw, 32px) }
header { padding-block: 1.4rem 0.8rem }
h1 { margin: 0; font-size: clamp(1.3rem, 4vw, 1.75rem); line-height: 1.25 }
h2 { margin: 1.8rem 0 0.7rem; padding-bottom: 0.25rem; border-bottom: 2px solid var(--ink); font-size: 1.15rem }
h3 { margin: 1rem 0 0.4rem; color: var(--accent); font-size: 0.95rem }
sub { line-height: 0 }
.facts { margin: 0.3rem 0 0; color: var(--soft) }
nav { position: sticky; top: 0; z-index: 1; border-block: 1px solid var(--line); background: var(--wash) }
nav > div { display: flex; gap: 1.4rem; overflow-x: auto; white-space: nowrap }
nav a { padding: 0.45rem 0; color: var(--accent); font-size: 0.88rem; text-decoration: none }
nav a:hover { text-decoration: underline }

.warnings, .clear { margin: 0 0 0.8rem; padding: 0.5rem 0.9rem; border-left: 4px solid; font-size: 0.92rem }
.warnings { border-color: #d98200; background: #fff7e6 }
.warnings h3 { margin: 0; color: #7d4a00 }
.warnings ul { margin: 0.2rem 0 0; padding-left: 1.1rem }
.clear { border-color: #009e73; background: #eef9f4 }
table { width: 100%; border-collapse: collapse; font-size: 0.92rem; font-variant-numeric: tabular-nums }
th, td { padding: 0.25rem 0.7rem; border-bottom: 1px solid var(--line); font-weight: 400; text-align: left; vertical-align: baseline }
thead th, .note, .key, small, figure p, footer { color: var(--soft); font-size: 0.83rem; font-weight: 400 }
tbody th { width: 26% }
.group th { background: var(--wash); color: var(--accent); font-weight: 600 }
.group small { margin-left: 0.5rem; white-space: nowrap }
.value { width: 24%; font-weight: 600; overflow-wrap: normal }
.unsupported .value { color: var(--soft); font-style: italic; font-weight: 400 }
.tau { width: 4.5rem; padding-right: 1.5rem; text-align: right; white-space: nowrap }
mark { padding: 0 0.4em; border-radius: 3px; background: #ffe9bd; color: #6b3f00; font-size: 0.78rem; font-weight: 400 }
.key { margin: 0.4rem 0.7rem 0 }

.plots { display: grid; grid-template-columns: repeat(3, minmax(0, 1fr)); gap: 0 1.2rem }
figure { display: grid; grid-row: span 3; grid-template-columns: minmax(0, 1fr); grid-template-rows: subgrid; margin: 0; break-inside: avoid }
figcaption { display: flex; justify-content: space-between; align-items: baseline; gap: 0.5rem; margin: 0.3rem 3.3% 0.2rem 0; font-size: 0.9rem; font-weight: 600 }
figure > svg { align-self: end; width: 100%; height: auto }
figure p { margin: 0 3.3% 0.9rem 0; font-size: 0.8rem }
button { flex: none; padding: 0.1rem 0.5rem; border: 1px solid var(--line); border-radius: 4px; background: #fff; color: var(--soft); font: inherit; font-size: 0.72rem; font-weight: 400; cursor: pointer }
button:hover, button:focus-visible { border-color: var(--accent); color: var(--accent) }

pre, .commands { margin: 0; padding: 0.6rem 0.8rem; background: var(--wash); font: 0.82rem/1.5 ui-monospace, Menlo, Consolas, monospace }
pre { columns: 20rem; white-space: pre-wrap }
code { display: block; padding-left: 2em; font: inherit; text-indent: -2em }
code span { display: inline-block; text-indent: 0 }
#parameters p { margin: 0.4rem 0; font-size: 0.92rem }
footer { padding-block: 2rem }

@media screen and (max-width: 1060px) { .plots { grid-template-columns: repeat(2, minmax(0, 1fr)) } }
@media screen and (max-width: 680px) {
  .plots { grid-template-columns: minmax(0, 480px) }
  tr { display: grid; grid-template-columns: minmax(0, 1fr) minmax(0, 1fr) 3rem; border-bottom: 1px solid var(--line) }
  tr > *, tbody th, .value, .tau { width: auto; padding-inline: 0.4rem; border: 0 }
  .group th, .note { grid-column: 1 / -1 }
  .note { padding-top: 0 }
  thead .note, .note:empty { display: none }
}
@media print { nav, button { display: none } h2, h3 { break-after: avoid } body { print-color-adjust: exact } }
`;
