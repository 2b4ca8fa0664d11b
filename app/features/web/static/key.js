// The panel that takes an API key. It opens by itself when the server asks for one.

import { hasKey, setKey } from "./api.js";
import { h } from "./dom.js";
import { Form } from "./forms/form.js";
import { button } from "./widgets.js";

export function mountKeyPanel(onChange) {
  const [toggle, panel] = ["key-toggle", "key-panel"].map((id) => document.getElementById(id));
  const form = new Form([{ name: "key", label: "API key", type: "password", optional: true, hint: "Kept in this tab only, until you close it." }]);
  const input = form.field("key").control;
  const refuse = (cause, remedy) => form.showFaults([{ field: "key", cause, remedy }]);

  function setOpen(open) {
    panel.hidden = !open;
    toggle.ariaExpanded = String(open);
    (open ? input : toggle).focus();
  }

  function use(key) {
    if (!/^[ -~]*$/.test(key)) return refuse("It has a character that a header cannot carry.", "Paste it again.");
    setKey(key);
    input.value = "";
    form.showFaults([]);
    setOpen(false);
    onChange();
  }

  function onsubmit(event) {
    event.preventDefault();
    if (input.value.trim()) use(input.value.trim());
    else refuse("It is empty.", "Paste a key.");
  }

  panel.append(h("form", { onsubmit }, form.element, h("div.actions", h("button.primary", "Use key"), button("Forget key", () => use("")))));
  toggle.addEventListener("click", () => setOpen(panel.hidden));
  addEventListener("keyrefused", () => {
    refuse(hasKey() ? "The server does not accept that key." : "This server needs a key.", "Ask whoever runs it for one.");
    if (panel.hidden) setOpen(true);
  });
}
