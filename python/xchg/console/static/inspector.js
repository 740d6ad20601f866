// One event in full, as its cause and its effects; or one order's life, as the events that concern it.

import { get } from "./api.js";
import { h } from "./dom.js";
import { clock, quantity, settings } from "./format.js";
import { direction, summary } from "./messages.js";
import { button, closeButton, empty } from "./parts.js";
import { goTo, set, state } from "./state.js";

const CAUSES = {
  connected: "A client connected.",
  disconnected: "A connection closed.",
  drained: "A connection had room for more of a resend.",
  timer: "Time passed: it was the turn of the simulated traders, the schedule or a timer.",
  command: "The operator's command",
  restarted: "The exchange started again.",
  stopped: "The exchange was told to stop.",
  garbled: "Bytes that are no message",
  observed: "A message in the real venue's log.",
};

let opener = null;

async function open(subject, path, parameters) {
  if (!state.inspector) opener = document.activeElement;
  set({ inspector: subject });
  try {
    subject.answer = await get(path, { ...parameters, side: state.filter.side });
  } catch (error) {
    subject.error = error.message;
  }
  set();
}

/** `fix` says which of the event's messages to unfold. */
export const inspectEvent = (event, fix) => open({ event, fix }, `events/${event}`);

export const inspectOrder = (id, session) => open({ id }, "orders", { id, session });

export function closeInspector() {
  set({ inspector: null });
  opener?.focus();
}

export function inspector() {
  if (!state.inspector) return null;
  const { event, id, fix, answer, error } = state.inspector;
  const body = !answer ? empty(error ?? "Reading the journal…") : event ? eventBody(answer, fix) : lives(answer);
  const travel = event && [button("Before", () => goTo(event - 1)), button("After", () => goTo(event))];
  const title = event ? [`Event ${quantity(event)}`, h("span.faint", answer && clock(answer.time))] : `Order ${id}`;
  return h(
    "aside.panel.inspector",
    { key: `${event} ${id} ${fix}`, "aria-label": "Inspector", tabindex: -1, mounted: (element) => element.focus() },
    h("header", h("h2", title), h("div.tools", travel, closeButton(closeInspector))),
    h("div.scroll", body),
  );
}

function eventBody({ kind, detail, messages, message_count }, fix) {
  const chosen = messages.find((message) => message.fix === fix) ?? messages[0];
  const going = (way) => messages.filter((one) => one.direction === way).map((one) => message(one, one === chosen));
  const [causes, effects] = [going("in"), going("out")];
  const particulars = ["command", "garbled"].includes(kind) && h("code", settings(detail));
  return [
    h("h3", "Cause"),
    kind !== "in" && h("p.cause", CAUSES[kind] ?? kind, particulars),
    causes,
    h("h3", "Effects"),
    effects.length ? effects : h("p.cause.faint", "Nothing was sent."),
    message_count > messages.length && empty(`${quantity(messages.length)} of ${quantity(message_count)} messages`),
  ];
}

function message(one, isOpen) {
  const { ClOrdID, OrderID } = one.summary;
  const id = ClOrdID ?? OrderID;
  const fields = one.fields.map(({ depth, tag, name, value, meaning }) =>
    h("tr", h("td.faint", tag), h("td", { "--depth": depth }, name), h("td", value, meaning && h("em", meaning))),
  );
  return h(
    "details",
    { open: isOpen },
    h(
      "summary",
      h("div.line", direction(one), h("b", one.type), h("span.faint", ` ${one.session}`)),
      h("div.line", summary(one)),
    ),
    id &&
      h(
        "div.tools",
        button(`Life of order ${id}`, () => inspectOrder(id, one.session)),
      ),
    h("table.fields", h("tbody", fields)),
    h("code.wire", one.fix),
  );
}

function lives(stories) {
  if (!stories.length) return empty("No order has had that name.");
  const moment = ({ event, time, lines }) =>
    h(
      "li",
      h(
        "div.tools",
        button(`Event ${quantity(event)}`, () => inspectEvent(event)),
        h("span.faint", clock(time)),
      ),
      lines.map(lifeLine),
    );
  return stories.map(({ title, moments }) => [h("h3.story", title), h("ol.life", moments.map(moment))]);
}

function lifeLine(line) {
  const [, arrow, type, fields] = line.match(/^([<>]) (\S*)(.*)/) ?? [];
  if (!arrow) return h("p.outcome", line);
  return h("p", direction({ direction: arrow === ">" ? "in" : "out" }), h("b", type), h("span.faint", fields));
}
