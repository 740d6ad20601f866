// Entering an order for the house, to be the other side of a client's.

import { ctl } from "./actions.js";
import { h } from "./dom.js";
import { button, input, select } from "./parts.js";
import { canAct, set, state } from "./state.js";

const TIMES_IN_FORCE = ["day", "ioc", "fok", "gtc"].map((name) => [name, name === "day" ? "Day" : name.toUpperCase()]);

const edit = (changes) => set({ ticket: { ...state.ticket, ...changes } });

export const prepareTicket = (level) => edit({ price: level.price ?? "", quantity: level.quantity });

function enter(side) {
  const { symbol } = state.scene.instrument;
  const [quantity, price] = [state.ticket.quantity.trim(), state.ticket.price.trim()];
  const fields = { side, symbol, quantity, price: price || null, time_in_force: state.ticket.time_in_force };
  ctl("order", fields, `Entered: ${side} ${quantity} ${symbol} at ${price || "the market"}.`);
}

export function ticket() {
  const field = (label, name, placeholder) => {
    const oninput = (event) => edit({ [name]: event.target.value });
    return h("label", label, input(label, { value: state.ticket[name], inputmode: "decimal", placeholder, oninput }));
  };
  const choose = (time_in_force) => edit({ time_in_force });
  return h(
    "fieldset.ticket",
    { "aria-label": "Order for the house", disabled: !canAct() },
    field("Quantity", "quantity"),
    field("Price", "price", "Market"),
    h("label", "TIF", select("Time in force", TIMES_IN_FORCE, state.ticket.time_in_force, choose)),
    button("Buy", () => enter("buy"), { class: "buy" }),
    button("Sell", () => enter("sell"), { class: "sell" }),
  );
}
