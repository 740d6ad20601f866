// The page: its panels, drawn from the state whenever that changes.

import { chart } from "./chart.js";
import { dialog } from "./dialog.js";
import { h, patch } from "./dom.js";
import { inspector } from "./inspector.js";
import { instruments } from "./instruments.js";
import { onKey } from "./keys.js";
import { ladder } from "./ladder.js";
import { readLink } from "./link.js";
import { messages } from "./messages.js";
import { orders } from "./orders.js";
import { empty } from "./parts.js";
import { quote } from "./quote.js";
import { sessions } from "./sessions.js";
import { onChange, state } from "./state.js";
import { startSyncing } from "./sync.js";
import { timebar } from "./timebar.js";
import { applyTheme, topbar } from "./topbar.js";
import { trades } from "./trades.js";

function page() {
  const { journal, scene, notice } = state;
  if (!scene) return [empty(state.isReachable ? "Reading the journal…" : "The console cannot be reached.")];
  const market = h("section.panel.chart", { "aria-label": "Chart" }, quote(), chart());
  return h(
    "div",
    topbar(),
    journal.warning && h("p.warning", { role: "alert" }, journal.warning),
    h("main", instruments(), market, ladder(), trades(), sessions(), messages(), orders(), inspector()),
    timebar(),
    dialog(),
    h("div.notices", { role: "status" }, notice && h("p", { class: notice.isError && "error" }, notice.text)),
  ).children;
}

let isDue = false;
onChange(() => {
  if (isDue) return;
  isDue = true;
  requestAnimationFrame(() => {
    isDue = false;
    patch(document.getElementById("console"), page());
    if (state.journal) document.title = `${state.journal.name} · xchg`;
  });
});
addEventListener("keydown", onKey);
addEventListener("hashchange", readLink);
applyTheme();
readLink();
startSyncing();
