// The depth ladder: offers above, bids below, and the spread always in the same place.

import { h } from "./dom.js";
import { placesFor, price, quantity } from "./format.js";
import { empty, panel } from "./parts.js";
import { state } from "./state.js";
import { prepareTicket, ticket } from "./ticket.js";

export function ladder() {
  const { instrument } = state.scene;
  if (!instrument) return panel("Depth", null, empty("The book appears with the first order."));
  const { bids, asks, tick } = instrument;
  const rungs = [...bids, ...asks];
  const scale = {
    places: placesFor(
      tick,
      rungs.map((rung) => rung.price),
    ),
    largest: Math.max(...rungs.map((rung) => Number(rung.quantity))),
  };
  const side = (kind, label, levels) =>
    h(
      `div.side.${kind}`,
      { role: "list", "aria-label": label },
      levels.map((level, index) => rung(kind, level, index, scale)),
    );
  return panel(
    "Depth",
    h("span.faint", instrument.symbol),
    h("div.rung.headings", h("span", "Bid"), h("span", "Price"), h("span", "Offer")),
    h("div.rungs", side("asks", "Offers", asks), middle(instrument, scale), side("bids", "Bids", bids)),
    state.journal.live && ticket(),
  );
}

function rung(kind, level, index, { places, largest }) {
  const hidden = level.displayed !== level.quantity && `, ${quantity(level.displayed)} displayed`;
  const size = h(
    "span.size",
    { "--share": level.quantity / largest, class: hidden && "partly-hidden" },
    h("small", level.orders),
    h("b", quantity(level.quantity)),
  );
  const client =
    level.first_client !== null &&
    h("span.client", h("span", level.first_client), h("b", quantity(level.clients_quantity)));
  const cells = [
    size,
    h("span.price", level.price === null ? "Market" : price(level.price, places)),
    h("span.owner", client),
  ];
  const properties = {
    key: level.price,
    role: "listitem",
    "data-row": true,
    tabindex: index === 0 ? 0 : -1,
    title: `${quantity(level.quantity)} in ${level.orders} ${level.orders === 1 ? "order" : "orders"}${hidden || ""}`,
    onclick: () => prepareTicket(level),
  };
  return h("div.rung", properties, kind === "bids" ? cells : cells.reverse());
}

function middle({ bids, asks, indicative }, { places }) {
  if (indicative) {
    return h("div.spread.auction", `Uncross ${quantity(indicative.volume)} at ${price(indicative.price, places)}`);
  }
  const [bid, ask] = [bids[0]?.price, asks[0]?.price];
  if (bid == null || ask == null) return h("div.spread", bids.length + asks.length ? "One-sided" : "The book is empty");
  return h("div.spread", "Spread", h("b", (ask - bid).toFixed(places)));
}
