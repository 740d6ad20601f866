// The part of the address after the #, which names the moment and the instrument.

import { set, state } from "./state.js";

const fragment = (at) =>
  `#${new URLSearchParams(Object.entries({ at, symbol: state.symbol }).filter(([, one]) => one !== null))}`;

export function readLink() {
  const parameters = new URLSearchParams(location.hash.slice(1));
  set({ at: parameters.get("at"), symbol: parameters.get("symbol") });
}

export function writeLink() {
  const wanted = fragment(state.at);
  try {
    if (wanted !== (location.hash || "#")) history.replaceState(null, "", wanted);
  } catch {
    // Safari refuses to keep up with a slider. The next look at the server writes it again.
  }
}

export const linkToThisMoment = () => new URL(fragment(state.scene.event), location.href).href;
