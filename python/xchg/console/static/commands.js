// Every verb of `xchg ctl`, as a form made from its declaration or as a line to type.

import { send } from "./actions.js";
import { get } from "./api.js";
import { form, openDialog } from "./dialog.js";
import { h } from "./dom.js";
import { settings } from "./format.js";
import { input } from "./parts.js";
import { notify, set, state } from "./state.js";

let verbs = null;
const catalogue = async () => (verbs ??= await get("verbs"));

export async function openCommand(name, given = {}) {
  const verb = (await catalogue()).find((one) => one.name === name);
  const suggestions = {
    session: state.scene.sessions.map((session) => session.comp_id),
    symbol: state.scene.instruments.map((quote) => quote.symbol),
  };
  const fields = verb.parameters.map((one) => ({
    ...one,
    value: given[one.name],
    suggestions: suggestions[one.name],
  }));
  const submit = async (values) => notify(done(name, await send(`ctl/${name}`, values)));
  openDialog(name, () => form(verb.summary, fields, "Send", submit));
}

const done = (name, reply) => `${name}: ${(reply && settings(reply).slice(0, 200)) || "done"}.`;

export async function openLine() {
  const all = await catalogue();
  let [line, reply] = ["", null];
  const onsubmit = async (event) => {
    event.preventDefault();
    try {
      const answer = await send("ctl", line);
      [reply, line] = [h("code.wire", `${line}\n${answer === null ? "Done." : JSON.stringify(answer, null, 2)}`), ""];
    } catch (error) {
      reply = h("p.sell", { role: "alert" }, error.message);
    }
    set();
  };
  const oninput = (event) => {
    line = event.target.value;
    set();
  };
  const entry = ({ name, usage, summary }, index) =>
    h(
      "li.card",
      { key: name, "data-row": true, tabindex: index === 0 ? 0 : -1, onclick: () => openCommand(name) },
      h("code.line", h("b", name), usage.slice(name.length)),
      h("div.line.detail", summary),
    );
  openDialog("Command", () => [
    h(
      "form",
      { onsubmit },
      input("Command line", { class: "command-line", placeholder: "halt ACME", value: line, oninput }),
    ),
    reply,
    h("ul.verbs", all.filter(({ name }) => name.startsWith(line.trim().split(" ")[0].toLowerCase())).map(entry)),
  ]);
}
