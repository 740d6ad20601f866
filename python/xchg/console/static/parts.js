// The pieces that panels are made of.

import { h } from "./dom.js";

export function panel(name, tools, ...body) {
  const heading = h("header", h("h2", name), h("div.tools", tools));
  return h("section.panel", { class: name.toLowerCase().replace(" ", "-"), "aria-label": name }, heading, body);
}

export const button = (label, onclick, properties = {}) =>
  h("button", { type: "button", onclick, ...properties }, label);

export const empty = (...text) => h("p.empty", text);

/** `choices` are pairs of a value and its label. */
export function select(label, choices, value, choose, properties = {}) {
  const options = choices.map(([one, text]) => h("option", { key: one, value: one }, text));
  return h(
    "select",
    { "aria-label": label, value, onchange: (event) => choose(event.target.value), ...properties },
    options,
  );
}

export const input = (label, properties) =>
  h("input", { "aria-label": label, autocomplete: "off", spellcheck: "false", ...properties });

/** `headings` are pairs of a class, which sets the column's width and alignment, and a label. */
export function table(headings, rows, ...after) {
  const head = h(
    "thead",
    h(
      "tr",
      headings.map(([kind, label]) => h(`th.${kind}`, { scope: "col" }, label)),
    ),
  );
  return h("div.scroll", h("table", head, h("tbody", rows)), after);
}

/** A list is one stop for Tab, at its first row. keys.js moves between rows, and makes Enter a click. */
export const row = (isFirst, properties, ...cells) =>
  h("tr", { "data-row": true, tabindex: isFirst ? 0 : -1, ...properties }, cells);

/** A button within a row, which is not a click on the row. */
export function rowButton(label, act, properties) {
  const onclick = (event) => {
    event.stopPropagation();
    act();
  };
  return button(label, onclick, properties);
}

export const icon = (path) => h("svg.icon", { viewBox: "0 0 16 16", "aria-hidden": "true" }, h("path", { d: path }));

export const iconButton = (label, path, onclick, properties) =>
  button(icon(path), onclick, { "aria-label": label, title: label, class: "square", ...properties });

export const closeButton = (onclick) => iconButton("Close", "M4 4l8 8M12 4l-8 8", onclick);
