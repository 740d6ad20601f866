// The FIX sessions, and the faults that lie in wait for them.

import { ctl } from "./actions.js";
import { h } from "./dom.js";
import { openFault } from "./faults.js";
import { quantity, settings } from "./format.js";
import { narrow } from "./messages.js";
import { empty, panel, rowButton } from "./parts.js";
import { canAct, state } from "./state.js";

const SESSIONS_MAX = 200;

export function sessions() {
  const { sessions: all, faults } = state.scene;
  const present = all.filter((session) => session.logged_on);
  const shown = [...present, ...all.filter((session) => !session.logged_on)].slice(0, SESSIONS_MAX);
  const note = !all.length
    ? "No client has logged on."
    : all.length > shown.length && `${shown.length} of ${quantity(all.length)}`;
  return panel(
    "Sessions",
    h("span.faint", all.length > 0 && `${present.length} of ${all.length} on`),
    h("div.scroll", h("ul", shown.map(session)), note && empty(note)),
    faults.length > 0 && [
      h("header", h("h2", "Faults")),
      h("ul.scroll.faults", faults.slice(0, SESSIONS_MAX).map(fault)),
    ],
  );
}

function session({ comp_id, exchange_comp_id, port, version, logged_on, next_inbound, next_outbound }, index) {
  const isChosen = state.filter.session === comp_id;
  const tools = [
    rowButton("Reject…", () => openFault(comp_id)),
    logged_on && rowButton("Cut", () => ctl("disconnect", { session: comp_id }, `${comp_id} is disconnected.`)),
  ];
  const properties = {
    key: [comp_id, exchange_comp_id, port, version].join(" "),
    "data-row": true,
    tabindex: index === 0 ? 0 : -1,
    "aria-current": isChosen && "true",
    title: `${comp_id} to ${exchange_comp_id} on the ${port} port. A click shows only its messages.`,
    onclick: () => narrow({ session: isChosen ? "" : comp_id }),
  };
  return h(
    "li.card",
    properties,
    h("div.line", h("i.dot", { class: logged_on && "on" }), h("b", comp_id)),
    h("span.faint", logged_on ? "logged on" : "away"),
    h("div.line.detail", `${version} · next in ${quantity(next_inbound)} · out ${quantity(next_outbound)}`),
    canAct() && h("span.hover-tools", tools),
  );
}

function fault({ number, acted, action, ...rule }) {
  const terms = settings({ ...rule, after: rule.after || null });
  return h(
    "li.card",
    { key: number, title: terms },
    h("div.line", h("b", action), h("span.faint", ` acted ${quantity(acted)}×`)),
    h("div.tools", canAct() && rowButton("Clear", () => ctl("clear-faults", { number }, `Rule ${number} is cleared.`))),
    h("div.line.detail", terms || "any application message"),
  );
}
