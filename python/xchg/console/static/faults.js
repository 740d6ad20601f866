// The form for a rule of docs/faults.md, which asks only for what the chosen action takes.

import { send } from "./actions.js";
import { form, openDialog } from "./dialog.js";
import { notify, set, state } from "./state.js";

const ACTIONS = {
  reject: ["Answers a request with the venue's own reject.", "reason", "text"],
  fill: ["Accepts a new order, and fills it with no counterparty.", "parts"],
  hold: ["Reports a request as pending, and handles it later or on the command proceed.", "duration"],
  cancel: ["Accepts a new order, and cancels it later.", "duration"],
  answer: ["Answers a request with this message and nothing else.", "message"],
  delay: ["Delivers a message late.", "duration", "on"],
  drop: ["Loses a message.", "on"],
  duplicate: ["Sends a message twice, with the same number."],
  garble: ["Sends a message with a wrong CheckSum."],
  skip: ["Leaves outbound numbers unused, so that the client sees a gap.", "count", "on"],
  sequence: ["Sets either next sequence number.", "inbound", "outbound", "on"],
  silence: ["Loses all that is sent, heartbeats too.", "duration", "on"],
  disconnect: ["Hangs up with no Logout.", "on"],
  logout: ["Logs the client out.", "text", "on"],
  send: ["Sends this message too.", "message", "on"],
};
const HINTS = {
  match: "any, or NewOrderSingle|OrderQty>1000",
  times: "always",
  chance: "1",
  reason: "its code, such as 3",
  parts: "all at once, or 40@10.50, rest+5s",
  duration: "such as 2s",
  message: "News|Headline=Hello",
  on: "in or out",
};

/** With no session, the rule is for all of them. */
export function openFault(session = "") {
  let action = "reject";
  const choose = (chosen) => {
    action = chosen;
    set();
  };
  const hinted = (name) => ({ name, placeholder: HINTS[name] });
  const submit = async (rule) => {
    await send("ctl/fault", rule);
    notify(`The rule to ${action} is in force.`);
  };
  openDialog("Inject a fault", () => {
    const [explanation, ...settings] = ACTIONS[action];
    const fields = [
      { name: "action", value: action, choices: Object.keys(ACTIONS), choose },
      {
        name: "session",
        value: session,
        placeholder: "all",
        suggestions: state.scene.sessions.map((one) => one.comp_id),
      },
      hinted("match"),
      { ...hinted("times"), value: "1" },
      ...[...settings, "chance"].map(hinted),
    ];
    return form(explanation, fields, "Add rule", submit);
  });
}
