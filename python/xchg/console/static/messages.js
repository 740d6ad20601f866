// The FIX messages up to the event shown, newest first.

import { h } from "./dom.js";
import { clock, placesFor, price, quantity } from "./format.js";
import { inspectEvent } from "./inspector.js";
import { button, empty, input, panel, row, select, table } from "./parts.js";
import { set, state } from "./state.js";
import { isSearching, listEarlier } from "./sync.js";

const HEADINGS = [
  ["event", "Event"],
  ["time", "Time"],
  ["session", "Session"],
  ["message", "Message"],
];
const SIDES = [
  ["", "xchg"],
  ["venue", "Venue"],
];

export const narrow = (changes) => set({ filter: { ...state.filter, ...changes } });

export function messages() {
  const { rows, earlier, error } = state.messages;
  const lines = rows.map((message, index) =>
    row(
      index === 0,
      {
        key: message.key,
        class: message.event !== rows[index + 1]?.event && "last-of-event",
        "aria-current": message.event === state.inspector?.event && "true",
        onclick: () => inspectEvent(message.event, message.fix),
      },
      h("td.event.faint", quantity(message.event)),
      h("td.time.faint", clock(message.time)),
      h("td.session", { title: message.session }, direction(message), message.session),
      h("td", h("span.type", { class: isRefusal(message) && "sell" }, message.type), summary(message)),
    ),
  );
  let foot = !rows.length && empty("No messages.");
  if (error) foot = h("p.empty.sell", { role: "alert" }, error);
  else if (isSearching()) foot = empty(`Searching before event ${quantity(earlier + 1)}…`);
  else if (earlier !== null) foot = empty(button("Earlier messages", listEarlier));
  return panel("Messages", filters(), table(HEADINGS, lines, foot));
}

function filters() {
  const { filter, journal } = state;
  const field = (name, label, placeholder) =>
    input(label, {
      class: name,
      placeholder,
      value: filter[name],
      onchange: (event) => narrow({ [name]: event.target.value }),
    });
  const admin = { "aria-pressed": String(!filter.no_admin), title: "Show logons, heartbeats and the like" };
  return [
    journal.imported && select("Whose answers", SIDES, filter.side, (side) => narrow({ side }), { title: "Whose answers" }),
    field("session", "Session", "Session"),
    field("type", "Message types", "Type: D,8"),
    field("where", "Fields", "Fields: Side=Buy|11=b1"),
    button("Admin", () => narrow({ no_admin: !filter.no_admin }), admin),
  ];
}

export function direction(message) {
  const [label, title] = message.direction === "in" ? ["IN", "To the exchange"] : ["OUT", "From the exchange"];
  return h("span.direction", { class: message.direction, title }, label);
}

const isRefusal = ({ type, summary, delivery }) =>
  type.endsWith("Reject") || summary.OrdStatus === "Rejected" || delivery === "garbled";

// A client may send anything, and what is no number is shown as it came.
const isDecimal = (text) => /^-?\d+(\.\d+)?$/.test(text);

export function summary({ summary: fields, delivery, fix }) {
  if (delivery === "garbled") return [h("b.sell", "garbled "), h("span.faint", fix)];
  const traded = fields.LastQty ?? fields.LastShares;
  const [amount, at] = Number(traded) ? [traded, fields.LastPx] : [fields.OrderQty, fields.Price];
  const size = isDecimal(amount) ? quantity(amount) : amount;
  const limit = isDecimal(at) ? price(at, placesFor(at)) : at;
  const terms = [size, fields.Symbol ?? fields.SecurityID, limit && `@ ${limit}`].filter(Boolean).join(" ");
  const parts = [
    ["b", fields.ExecType ?? fields.OrdStatus],
    [`span.${fields.Side?.startsWith("Buy") ? "buy" : "sell"}`, fields.Side],
    ["span", terms],
    ["span.faint", fields.ClOrdID],
    ["span", fields.Headline ?? fields.Text],
    ["span.tag", delivery === "held" && "held"],
  ];
  return parts.filter(([, text]) => text).map(([selector, text]) => [h(selector, text), " "]);
}
