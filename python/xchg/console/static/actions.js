// The operator's commands.

import { post } from "./api.js";
import { notify, set, state } from "./state.js";

/** Gives the reply, and has the page show what came of it without waiting for its next look. */
export async function send(path, content) {
  const { reply } = await post(path, content);
  set({ at: state.at });
  return reply;
}

async function report(sending, done) {
  try {
    await sending;
    notify(done);
  } catch (error) {
    notify(error.message, true);
  }
}

export const ctl = (verb, fields, done) => report(send(`ctl/${verb}`, fields), done);

/** By the market's own number: a client's ClOrdID may well be spelt like the OrderID of another of its orders. */
export function actOnOrder(action, order, fields, done) {
  return report(send("command", { market: { [action]: { order: order.number, ...fields } } }), done);
}
