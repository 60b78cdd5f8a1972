/** The shell of a report page: one file that prints well, runs no script and fetches nothing. */
import { html, Html, type Content } from "./template";

const STYLE = new Html(`
body { margin: 0 auto; max-width: 62rem; padding: 0 1rem 2rem; color: #1c2430; background: #fff;
  font: 14px/1.45 system-ui, sans-serif; print-color-adjust: exact; overflow-wrap: break-word; }
h1 { font-size: 1.6rem; margin: 1rem 0 .6rem; }
h2 { font-size: 1.15rem; margin: 1.6rem 0 .5rem; border-bottom: 1px solid #c9d0da; break-after: avoid; }
h3 { font-size: 1rem; margin: 1rem 0 .3rem; break-after: avoid; }
table { border-collapse: collapse; width: 100%; }
.sheet { table-layout: fixed; }
.sheet > * > tr > td { padding: 0; }
.data th, .data td { padding: .2rem .5rem; border-bottom: 1px solid #e3e7ed; text-align: left; vertical-align: top; }
.data th { background: #f1f3f7; }
.data .number { text-align: right; font-variant-numeric: tabular-nums; }
.long, dd, h1, li { overflow-wrap: anywhere; }
.data tr, figure, .box { break-inside: avoid; }
.banner { background: #ffe08a; border: 1px solid #9a7400; padding: .3rem; margin: .4rem 0; text-align: center; font-weight: 700; }
.box { border: 2px solid; border-radius: 6px; padding: .6rem 1rem; }
.box > strong { font-size: 1.7rem; }
.box ul { color: #1c2430; margin: .3rem 0; padding-left: 1.2rem; }
.good { color: #14692e; } .bad { color: #b3261e; } .warn { color: #8a5a00; } .muted { color: #5b6575; }
dl { display: grid; grid-template-columns: max-content 1fr; gap: .15rem 1rem; }
dt { color: #5b6575; } dd { margin: 0; }
.plots { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(19rem, 100%), 1fr)); gap: .8rem 1.2rem; }
figure { margin: .4rem 0; }
svg { width: 100%; height: auto; display: block; font-size: 11px; }
@page { margin: 14mm; }
@media print { body { max-width: none; padding: 0; font-size: 11px; } .screen { display: none; }
  .plots { grid-template-columns: repeat(3, 1fr); } }
`);

export interface Page {
  title: string;
  /** A warning that heads the page, and every sheet when it is printed. */
  banner?: string;
  body: Content;
}

export function page({ title, banner, body }: Page): string {
  // Browsers repeat a table's head on every printed sheet.
  return html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'" />
        <title>${title}</title>
        <style>
          ${STYLE}
        </style>
      </head>
      <body>
        <table class="sheet" role="presentation">
          <thead>
            <tr>
              <td>${banner !== undefined && html`<div class="banner">${banner}</div>`}</td>
            </tr>
          </thead>
          <tbody>
            <tr>
              <td>
                <h1>${title}</h1>
                ${body}
              </td>
            </tr>
          </tbody>
        </table>
      </body>
    </html>`.markup;
}

const LONG_WORD = /\S{30}/;

/** A column that holds a number is aligned right. */
export function dataTable(header: string[], rows: Content[][]): Html {
  const kinds = header.map((_, at) => {
    if (rows.some((row) => typeof row[at] === "number")) return "number";
    return rows.some((row) => typeof row[at] === "string" && LONG_WORD.test(row[at])) ? "long" : "text";
  });
  const line = (row: Content[]): Html =>
    html`<tr>
      ${row.map((cell, at) => html`<td class="${kinds[at]}">${cell}</td>`)}
    </tr>`;
  return html`<table class="data">
    <thead>
      <tr>
        ${header.map((title, at) => html`<th class="${kinds[at]}">${title}</th>`)}
      </tr>
    </thead>
    <tbody>
      ${rows.map(line)}
    </tbody>
  </table>`;
}

/** Names and values in two columns. A name without a value is left out. */
export function facts(entries: Record<string, Content>): Html {
  const given = Object.entries(entries).filter(([, value]) => value !== undefined && value !== false);
  return html`<dl>${given.map(([name, value]) => [html`<dt>${name}</dt>`, html`<dd>${value}</dd>`])}</dl>`;
}

export const section = (title: string, ...content: Content[]): Html =>
  html`<section>
    <h2>${title}</h2>
    ${content}
  </section>`;
