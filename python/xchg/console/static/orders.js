// The open orders of FIX clients in the instrument shown. A click tells an order's life.

import { actOnOrder } from "./actions.js";
import { form, openDialog } from "./dialog.js";
import { h } from "./dom.js";
import { placesFor, price, quantity, words } from "./format.js";
import { inspectOrder } from "./inspector.js";
import { empty, panel, rowButton } from "./parts.js";
import { canAct, state } from "./state.js";

export function orders() {
  const { orders: open = [], order_count: count, tick, symbol } = state.scene.instrument ?? {};
  const cards = open.map((order, index) => card(order, index, placesFor(tick, order.price)));
  const none =
    !cards.length && empty(symbol ? `No client has an open order in ${symbol}.` : "No client has an open order.");
  const tally = count > cards.length ? `newest ${cards.length} of ${quantity(count)}` : count || "";
  return panel("Client orders", h("span.faint", tally), h("div.scroll", h("ul", cards), none));
}

function card(order, index, places) {
  const name = order.cl_ord_id ?? order.order_id;
  const cancel = () => actOnOrder("cancel", order, {}, `${name} is cancelled.`);
  const at = order.price === null ? words(order.kind) : `@ ${price(order.price, places)}`;
  return h(
    "li.card",
    {
      key: order.number,
      "data-row": true,
      tabindex: index === 0 ? 0 : -1,
      onclick: () => inspectOrder(name, order.session),
    },
    h(
      "div.line",
      h("b", { class: order.side }, order.side === "buy" ? "Buy" : "Sell"),
      ` ${quantity(order.leaves)} ${at}`,
    ),
    h("div.tools", canAct() && [rowButton("Fill…", () => openFill(order, name)), rowButton("Cancel", cancel)]),
    h("div.line.detail", h("span.client-name", order.session), ` ${name} · ${standing(order)}`),
  );
}

function standing({ queue, status, filled }) {
  const place = !queue
    ? words(status)
    : queue.orders_ahead
      ? `${quantity(queue.quantity_ahead)} ahead`
      : "first in queue";
  return filled === "0" ? place : `${quantity(filled)} filled · ${place}`;
}

function openFill(order, name) {
  const fields = [
    { name: "quantity", value: order.leaves },
    { name: "price", value: order.price, placeholder: "the market's" },
  ];
  const submit = (given) => {
    actOnOrder("fill", order, given, `Filled ${given.quantity ?? order.leaves} of ${name}.`);
  };
  openDialog(`Fill ${order.session}'s ${name}`, () =>
    form("The house takes the other side, whatever the book holds.", fields, "Fill", submit),
  );
}
