// Which journal this is, whether it is live, and its clock.

import { openCommand, openLine } from "./commands.js";
import { h } from "./dom.js";
import { openFault } from "./faults.js";
import { clock } from "./format.js";
import { openKeys } from "./keys.js";
import { button, iconButton } from "./parts.js";
import { canAct, state } from "./state.js";

const MOON = "M13.5 9.6A5.8 5.8 0 0 1 6.4 2.5a5.8 5.8 0 1 0 7.1 7.1z";

export function applyTheme() {
  document.documentElement.style.colorScheme = localStorage.getItem("theme") ?? "";
}

export function switchTheme() {
  const [preferred, other] = matchMedia("(prefers-color-scheme: dark)").matches ? ["dark", "light"] : ["light", "dark"];
  if ((localStorage.getItem("theme") ?? preferred) === preferred) localStorage.setItem("theme", other);
  else localStorage.removeItem("theme");
  applyTheme();
}

function mode() {
  const { journal, scene, at, isReachable } = state;
  if (!isReachable) return ["lost", "Disconnected"];
  if (at !== null) return ["past", at === scene.event ? "Past" : "Seeking…"];
  if (!journal.arrived) return ["past", `Catching up ${Math.floor((100 * journal.bytes_read) / journal.bytes)}%`];
  return journal.live ? ["live", "Live"] : ["recorded", "Recorded"];
}

export function topbar() {
  const { journal, scene } = state;
  const [[kind, label], disabled] = [mode(), !canAct()];
  const commands = [
    scene.manual_clock && button("Advance…", () => openCommand("advance", { duration: "1m" }), { disabled }),
    button("Inject fault…", () => openFault(), { disabled }),
    button(["Command", h("kbd", ":")], openLine, { disabled }),
  ];
  return h(
    "header.topbar",
    h("h1", "xchg"),
    h("span.name", journal.name),
    h("span.faint", `${journal.venue} venue`),
    h("span.mode", { class: kind, "aria-label": "Mode" }, label),
    h(
      "time",
      { title: "The time of the event shown" },
      h("span.faint", scene.time.slice(0, 10)),
      clock(scene.time),
      h("span.faint", "UTC"),
    ),
    h(
      "div.tools",
      journal.live && commands,
      iconButton("Light or dark", MOON, switchTheme),
      button("?", openKeys, { "aria-label": "Keys", title: "Keys", class: "square" }),
    ),
  );
}
