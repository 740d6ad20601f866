// The time slider, and taking the moment away: as a link, a fork or a log.

import { download } from "./api.js";
import { openDialog } from "./dialog.js";
import { h } from "./dom.js";
import { quantity } from "./format.js";
import { inspectEvent } from "./inspector.js";
import { linkToThisMoment } from "./link.js";
import { button, iconButton, input } from "./parts.js";
import { goTo, notify, state, step } from "./state.js";

const EXPORTS = {
  fix: "FIX, a message a line",
  csv: "CSV, for a spreadsheet",
  json: "JSON lines",
  pretty: "Decoded text",
};

export const pauseOrFollow = () => goTo(state.at === null ? state.scene.event : null);

export function timebar() {
  const { journal, scene, at } = state;
  const event = typeof at === "number" ? at : scene.event;
  const last = Math.max(journal.events, event);
  const slide = ({ target }) => goTo(target.value === target.max ? null : Number(target.value));
  const jump = ({ key, target }) => {
    if (key !== "Enter" || !target.value.trim()) return;
    goTo(target.value.trim());
    target.value = "";
  };
  const follow = at === null ? (journal.live ? "Pause" : "At the end") : journal.live ? "Go live" : "To the end";
  const place = at === null ? last : event;
  return h(
    "footer.timebar",
    { class: at !== null && "past" },
    iconButton("Previous event", "M10 3.5L5.5 8l4.5 4.5", () => step(-1)),
    iconButton("Next event", "M6 3.5L10.5 8 6 12.5", () => step(1)),
    button(follow, pauseOrFollow, { class: "follow", disabled: at === null && !journal.live }),
    input("Event", { type: "range", min: 0, max: last, value: place, "--share": place / (last || 1), oninput: slide }),
    button([h("b", quantity(place)), ` of ${quantity(last)}`], () => inspectEvent(place), {
      class: "place",
      title: "Inspect this event",
      disabled: place === 0,
    }),
    input("Go to an event or a time", { class: "jump", placeholder: "Event or time", onkeydown: jump }),
    button("Copy link", copyLink),
    h(
      "a.button",
      { href: download("fork", { at: scene.event }), download: true, title: "A journal that ends here, to be served" },
      "Fork",
    ),
    button("Export…", openExport),
  );
}

async function copyLink() {
  const link = linkToThisMoment();
  try {
    await navigator.clipboard.writeText(link);
    notify(`The link to event ${quantity(state.scene.event)} is copied. It holds the token.`);
  } catch {
    // A browser lends its clipboard only to pages from localhost or over HTTPS.
    openDialog("A link to this moment", () => h("code.wire", link));
  }
}

function openExport() {
  const at = state.scene.event;
  const link = ([format, label]) =>
    h("a.button", { href: download("export", { ...state.filter, at, format }), download: true }, label);
  openDialog("Export messages", () => [
    h("p.faint", `Those up to event ${quantity(at)} that pass the filters of the Messages panel.`),
    h("div.choices", Object.entries(EXPORTS).map(link)),
  ]);
}
