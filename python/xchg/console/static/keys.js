// The keyboard.

import { openLine } from "./commands.js";
import { openDialog } from "./dialog.js";
import { h } from "./dom.js";
import { closeInspector, inspectEvent } from "./inspector.js";
import { showSymbol } from "./instruments.js";
import { canAct, state, step } from "./state.js";
import { pauseOrFollow } from "./timebar.js";
import { switchTheme } from "./topbar.js";

const focus = (selector) => () => document.querySelector(selector)?.focus();

const KEYS = {
  ",": ["Previous event", () => step(-1)],
  ".": ["Next event", () => step(1)],
  "<": ["100 events back", () => step(-100)],
  ">": ["100 events on", () => step(100)],
  l: ["Pause, or go live", pauseOrFollow],
  g: ["Go to an event or a time", focus(".timebar .jump")],
  i: ["Inspect this event", () => state.scene.event > 0 && inspectEvent(state.scene.event)],
  "[": ["Previous instrument", () => stepInstrument(-1)],
  "]": ["Next instrument", () => stepInstrument(1)],
  m: ["Go to the messages", focus(".messages [data-row]")],
  "/": ["Filter the messages", focus(".messages input.where")],
  c: ["Go to the clients' orders", focus(".client-orders [data-row]")],
  o: ["Enter an order", focus(".ticket input")],
  ":": ["Type a command", () => canAct() && openLine()],
  t: ["Light or dark", switchTheme],
  "?": ["These keys", openKeys],
};
const ALSO = { "↑ ↓": "Move in a list", Enter: "Open a row", Esc: "Close" };

export function openKeys() {
  const keys = [...Object.entries(KEYS).map(([key, [meaning]]) => [key, meaning]), ...Object.entries(ALSO)];
  openDialog("Keys", () =>
    h(
      "dl.keys",
      keys.map(([key, meaning]) => h("div", h("dt", h("kbd", key)), h("dd", meaning))),
    ),
  );
}

function stepInstrument(way) {
  const symbols = state.scene.instruments.map((quote) => quote.symbol);
  const now = symbols.indexOf(state.symbol ?? state.scene.instrument?.symbol);
  if (symbols.length) showSymbol(symbols.at((now + way) % symbols.length));
}

function inList(row, key) {
  // Offers are listed best first and drawn upwards.
  const isReversed = getComputedStyle(row.parentElement).flexDirection === "column-reverse";
  const [up, down] = isReversed ? ["next", "previous"] : ["previous", "next"];
  const move = (way) => () => row[`${way}ElementSibling`]?.focus();
  return { ArrowUp: move(up), ArrowDown: move(down), Enter: () => row.click() }[key];
}

function actionFor({ key, target }) {
  const isTyping = target.matches("input:not([type=range]), select");
  if (target.matches("[data-row]") && inList(target, key)) return inList(target, key);
  if (state.dialog) return null;
  if (key === "Escape") return isTyping ? () => target.blur() : state.inspector && closeInspector;
  return !isTyping && KEYS[key]?.[1];
}

export function onKey(event) {
  const isShortcut = event.metaKey || (event.ctrlKey && !event.altKey);
  const action = state.scene && !isShortcut && actionFor(event);
  if (!action) return;
  event.preventDefault();
  action();
}
