// The one modal dialog, and forms to go in it.

import { h } from "./dom.js";
import { words } from "./format.js";
import { button, closeButton, input, select } from "./parts.js";
import { set, state } from "./state.js";

/** `body` is called at each drawing. */
export const openDialog = (title, body) => set({ dialog: { title, body, error: null } });

const close = () => document.querySelector("dialog")?.close();

function show(element) {
  element.showModal();
  element.querySelector("input, select")?.focus();
}

export function dialog() {
  if (!state.dialog) return null;
  const { title, body, error } = state.dialog;
  return h(
    "dialog",
    {
      key: title,
      "aria-label": title,
      mounted: show,
      onclose: () => state.dialog?.title === title && set({ dialog: null }),
    },
    h("header", h("h2", title), h("div.tools", closeButton(close))),
    h("div.body", body(), error && h("p.sell", { role: "alert" }, error)),
  );
}

/** `submit` gets the fields that were filled in. If it throws, the form stays open and says why. */
export function form(explanation, fields, label, submit) {
  const onsubmit = async (event) => {
    event.preventDefault();
    try {
      await submit(Object.fromEntries([...new FormData(event.target)].filter(([, value]) => value.trim())));
      close();
    } catch (error) {
      set({ dialog: state.dialog && { ...state.dialog, error: error.message } });
    }
  };
  const buttons = h("div.tools", button("Cancel", close), h("button.primary", label));
  return h("form", { onsubmit }, h("p.faint", explanation), h("div.form-fields", fields.map(field)), buttons);
}

function field({ name, value, flag, required, placeholder, suggestions, choices, choose }) {
  if (choices)
    return h(
      "label",
      { key: name },
      words(name),
      select(
        name,
        choices.map((one) => [one, one]),
        value,
        choose,
        { name },
      ),
    );
  if (flag)
    return h("label.flag", input(name, { name, type: "checkbox", value: "yes", checked: Boolean(value) }), words(name));
  const list = suggestions && `suggested-${name}`;
  return h(
    "label",
    { key: name },
    words(name),
    input(name, { name, value, required, placeholder, list }),
    list &&
      h(
        "datalist",
        { id: list },
        suggestions.map((one) => h("option", { value: one })),
      ),
  );
}
