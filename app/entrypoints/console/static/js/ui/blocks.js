// The blocks that pages are made of.

import { h } from "../dom.js";

export function pageHeader(title, summary, ...buttons) {
  return h("header.page-header", h("div", h("h1", title), h("p", summary)), buttons);
}

/** `aside` stands opposite the title. */
export function card(title, aside, ...content) {
  return h("section.card.stack", h("header", h("h2", title), aside), content);
}

/** Each entry is `[term, value]` or `[term, value, note]`; a falsy one is left out. */
export function facts(entries, style = "inline") {
  const items = entries.filter(Boolean).map(([term, value, note]) => {
    return h("div", h("dt", term), h("dd", value, note && h("small", note)));
  });
  return h(`dl.facts.${style}`, items);
}

/** `columns` maps each heading to a function of the row. */
export function table(label, rows, columns) {
  const headings = Object.keys(columns);
  const heading = (text) => h("th", { scope: "col", "data-column": text }, h("span", text));
  // On a narrow screen each cell shows its own heading, from `data-column`.
  const cell = (row, text) => h("td", { "data-column": text }, h("div", columns[text](row)));
  return h(
    "div.table",
    h(
      "table",
      { "aria-label": label },
      h("thead", h("tr", headings.map(heading))),
      h(
        "tbody",
        rows.map((row) =>
          h(
            "tr",
            headings.map((text) => cell(row, text)),
          ),
        ),
      ),
    ),
  );
}
