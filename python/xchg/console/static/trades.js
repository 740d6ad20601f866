// Time and sales. A click goes to the moment of the trade.

import { ctl } from "./actions.js";
import { h } from "./dom.js";
import { clock, placesFor, price, quantity } from "./format.js";
import { empty, panel, row, rowButton, table } from "./parts.js";
import { canAct, goTo, state } from "./state.js";

const HEADINGS = [
  ["time", "Time"],
  ["number", "Price"],
  ["number", "Size"],
  ["parties", "Client"],
];

export function trades() {
  const { trades: prints = [], tick } = state.scene.instrument ?? {};
  const places = placesFor(
    tick,
    prints.map((print) => print.price),
  );
  const rows = prints.map((print, index) => {
    const { trade, buyer, seller, busted } = print;
    const title = `Trade ${trade}: ${buyer ?? "the house"} bought from ${seller ?? "the house"}${busted ? "; busted" : ""}`;
    const bust = () => ctl("bust", { trade }, `Trade ${trade} is busted.`);
    return row(
      index === 0,
      { key: trade, title, class: busted && "busted", onclick: () => goTo(print.time) },
      h("td.faint", clock(print.time).slice(0, 8)),
      h("td.number", { class: print.aggressor }, price(print.price, places)),
      h("td.number", quantity(print.quantity)),
      h(
        "td.parties",
        [buyer, seller].filter(Boolean).join(" / "),
        canAct() && !busted && h("span.hover-tools", rowButton("Bust", bust)),
      ),
    );
  });
  return panel("Trades", null, table(HEADINGS, rows, !rows.length && empty("No trades today.")));
}
