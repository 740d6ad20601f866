// All that the page shows is a function of this one object.

const NOTICE_MS = 5000;

export const state = {
  // What the viewer has asked for. `at` is an event or a time; null follows the journal's end.
  at: null,
  symbol: null,
  search: "",
  interval_s: "",
  filter: { session: "", type: "", where: "", no_admin: true, side: "" },
  ticket: { quantity: "100", price: "", time_in_force: "day" },
  // What the server has said.
  journal: null,
  scene: null,
  messages: { rows: [], earlier: null, error: null },
  isReachable: true,
  // What is open over the rest.
  inspector: null,
  dialog: null,
  notice: null,
};

const listeners = [];

export const onChange = (listener) => listeners.push(listener);

export function set(changes = {}) {
  Object.assign(state, changes);
  for (const listener of listeners) listener(changes);
}

export function notify(text, isError = false) {
  const notice = { text, isError };
  set({ notice });
  setTimeout(() => state.notice === notice && set({ notice: null }), NOTICE_MS * (isError ? 2 : 1));
}

/** Only the present can be changed. */
export const canAct = () => state.journal.live && state.isReachable && state.at === null;

export const goTo = (at) => set({ at });

export function step(events) {
  const from = typeof state.at === "number" ? state.at : state.scene.event;
  goTo(Math.min(Math.max(from + events, 0), state.journal.events));
}
