// The heading of the chart: one instrument's figures for the day, and its phase.

import { ctl } from "./actions.js";
import { h } from "./dom.js";
import { change, placesFor, price, quantity, words } from "./format.js";
import { button, select } from "./parts.js";
import { canAct, state } from "./state.js";

const PHASES = [
  "pre_open",
  "opening_auction",
  "continuous",
  "intraday_auction",
  "closing_auction",
  "quiescent",
  "post_close",
  "closed",
];

export function quote() {
  const { instrument } = state.scene;
  if (!instrument) return h("header", h("h2", "Chart"));
  const { symbol, description, last, open, high, low, vwap, volume } = instrument;
  const [places, { text, trend }] = [placesFor(instrument.tick, last, open, high, low), change(instrument)];
  const figures = {
    Open: price(open, places),
    High: price(high, places),
    Low: price(low, places),
    VWAP: price(vwap && Number(vwap).toFixed(places + 1), places),
    Volume: quantity(volume),
  };
  return h(
    "div.quote",
    h(
      "div.headline",
      h("h2", symbol),
      last !== null && h("strong.last", price(last, places)),
      h("span", { class: trend }, text),
      h("span.faint.description", description),
      h(
        "div.tools",
        canAct() ? controls(instrument) : h("span.tag", { class: instrument.phase }, words(instrument.phase)),
      ),
    ),
    h(
      "dl",
      Object.entries(figures).map(([name, value]) => h("div", h("dt", name), h("dd", value))),
    ),
  );
}

function controls({ symbol, phase }) {
  const choices = [...new Set([...PHASES, phase])].map((one) => [one, words(one)]);
  const move = async (next) => {
    const chooser = document.activeElement;
    await ctl("phase", { phase: next, symbol }, `${symbol}: ${words(next)}.`);
    // The market may refuse, or stay halted, and the list must show what is so.
    if (chooser.tagName === "SELECT") chooser.value = state.scene.instrument.phase;
  };
  const [verb, label, done] = phase === "halted" ? ["resume", "Resume", "resumed"] : ["halt", "Halt", "halted"];
  return [
    select("Phase", choices, phase, move, { class: phase }),
    button(label, () => ctl(verb, { symbol }, `${symbol} is ${done}.`)),
  ];
}
