// The watch list.

import { h } from "./dom.js";
import { change, placesFor, price, quantity, words } from "./format.js";
import { empty, input, panel, row, table } from "./parts.js";
import { set, state } from "./state.js";

const HEADINGS = [
  ["symbol", "Symbol"],
  ["number", "Last"],
  ["number", "Change"],
];

export const showSymbol = (symbol) => set({ symbol, ticket: { ...state.ticket, price: "" } });

export function instruments() {
  const { instruments: quotes, instrument_count: count, instrument } = state.scene;
  const rows = quotes.map((quote, index) => {
    const [{ text, trend }, { symbol, phase }] = [change(quote), quote];
    return row(
      index === 0,
      { key: symbol, "aria-current": symbol === instrument?.symbol && "true", onclick: () => showSymbol(symbol) },
      h(
        "td.symbol",
        { title: `${symbol}: ${words(phase)}` },
        symbol,
        phase !== "continuous" && h("i.dot", { class: phase }),
      ),
      h("td.number", price(quote.last, placesFor(quote.tick, quote.last))),
      h("td.number", { class: trend }, text),
    );
  });
  const search = input("Find a symbol", {
    placeholder: "Find",
    oninput: (event) => set({ search: event.target.value }),
  });
  const rest = count === 0 ? "None is listed yet." : count > rows.length && `${rows.length} of ${quantity(count)}`;
  return panel("Instruments", search, table(HEADINGS, rows, rest && empty(rest)));
}
