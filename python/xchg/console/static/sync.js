// Keeping the state in step with the server.
//
// The page asks and the server never pushes, so a tab that is slow, stalled or hidden simply asks less. Each loop has
// one request out at a time and then reads the state afresh: dragging the slider asks only for where it has got to.

import { get, Refusal } from "./api.js";
import { writeLink } from "./link.js";
import { notify, onChange, set, state } from "./state.js";

const POLL_MS = 250;
const RETRY_MS = 2000;
const PAGE_ROWS = 50;
const ROWS_MAX = 500;

/** Calls `work` again at once while it says that there is more, and otherwise after a pause or a change in `keys`. */
async function repeat(work, keys) {
  let [isStale, wake] = [false, () => {}];
  onChange((changes) => {
    if (!keys.some((key) => key in changes)) return;
    isStale = true;
    wake();
  });
  for (;;) {
    isStale = false;
    let pause = POLL_MS;
    try {
      if (!document.hidden && (await work())) continue;
    } catch {
      set({ isReachable: false });
      pause = RETRY_MS;
    }
    if (!isStale) await new Promise((resolve) => setTimeout((wake = resolve), pause));
  }
}

let sceneAsked = null;

async function syncScene() {
  const journal = await get("journal", { hurry: true });
  if (!state.isReachable || JSON.stringify(journal) !== JSON.stringify(state.journal))
    set({ journal, isReachable: true });
  const { at, symbol, search, interval_s } = state;
  const question = (at) => JSON.stringify([at, symbol, search, interval_s, at === null && journal.events]);
  if (question(at) === sceneAsked) {
    writeLink();
    return !journal.arrived;
  }
  try {
    const scene = await get("scene", { at, symbol, search, interval_s, hurry: true });
    const reached = at === null ? null : scene.event;
    sceneAsked = scene.arrived ? question(reached) : null;
    // A time, or a number that was typed, becomes the event that it stands for.
    if (scene.arrived && state.at === at) state.at = reached;
    set({ scene });
    if (scene.arrived && state.at === reached) writeLink();
    return !scene.arrived;
  } catch (error) {
    if (!(error instanceof Refusal) || at === null) throw error;
    notify(error.message, true);
    set({ at: state.scene && state.scene.event < journal.events ? state.scene.event : null });
    return true;
  }
}

let listed = { filter: null, until: 0, wanted: PAGE_ROWS };

async function syncMessages() {
  if (!state.scene || (state.at !== null && !state.scene.arrived)) return false;
  const [{ filter }, until, { rows, earlier, error }] = [state, state.scene.event, state.messages];
  const page = async (range) => {
    const { messages, earlier } = await get("messages", { ...filter, ...range });
    return { rows: messages.reverse().map(keyed()), earlier, error: null };
  };
  try {
    if (filter !== listed.filter || until < listed.until) {
      listed = { filter, until, wanted: PAGE_ROWS };
      set({ messages: await page({ until }) });
    } else if (until > listed.until && !error) {
      const newer = await page({ since: listed.until + 1, until });
      listed.until = until;
      if (newer.earlier !== null) set({ messages: newer });
      else if (newer.rows.length) set({ messages: trimmed([...newer.rows, ...rows], earlier) });
    }
    if (isSearching()) {
      const older = await page({ until: state.messages.earlier });
      set({ messages: { ...older, rows: [...state.messages.rows, ...older.rows] } });
    }
  } catch (error) {
    if (!(error instanceof Refusal)) {
      listed.filter = null;
      throw error;
    }
    set({ messages: { rows: [], earlier: null, error: error.message } });
  }
  return isSearching();
}

function keyed() {
  let [event, index] = [null, 0];
  return (row) => {
    [event, index] = [row.event, row.event === event ? index + 1 : 0];
    return { ...row, key: `${event} ${index}` };
  };
}

function trimmed(rows, earlier) {
  const dropped = rows[Math.max(ROWS_MAX, listed.wanted)]?.event;
  if (dropped === undefined || dropped === rows[0].event) return { rows, earlier, error: null };
  return { rows: rows.filter((row) => row.event > dropped), earlier: dropped, error: null };
}

export const isSearching = () => state.messages.earlier !== null && state.messages.rows.length < listed.wanted;

export function listEarlier() {
  listed.wanted = state.messages.rows.length + PAGE_ROWS;
  set({ filter: state.filter });
}

export function startSyncing() {
  repeat(syncScene, ["at", "symbol", "search", "interval_s"]);
  repeat(syncMessages, ["scene", "filter"]);
}
