// One labelled control, with its hint and the place for its error.

import { fill, h, uniqueId } from "../dom.js";
import { Unreadable } from "./parsing.js";

/**
 * A field's description:
 * - `name`: its path in the request, as the server's errors spell it; `path` if a step has a dot
 * - `label`, `hint`, `value`, `placeholder`
 * - `choices` as [value, label] make a select, `rows` a text area; otherwise `type` is the input's
 * - `parse` turns text into a value; `optional` lets it be empty; `half` shares a line
 * - `local` keeps it out of the request; `when(valueOf)` says whether it applies
 */
export class Field {
  constructor(description) {
    Object.assign(this, { path: description.name.split(".") }, description);
    const { name, label, hint, choices, rows, type = "text", placeholder, value = "" } = description;
    const id = uniqueId();
    const shared = { id, name, "aria-describedby": `${id}-error ${id}-hint` };
    const typed = { ...shared, placeholder, autocomplete: "off", autocapitalize: "off", spellcheck: "false" };
    this.control = choices ? h("select", shared) : rows ? h("textarea", { ...typed, rows }) : h("input", { ...typed, type });
    if (choices) this.offer(choices);
    else this.control.value = value;
    this.error = h("p.error", { id: `${id}-error` });
    this.element = h(this.half ? "div.field.half" : "div.field", h("label", { for: id }, label), this.control, this.error, h("p.hint", { id: `${id}-hint` }, hint));
  }

  /** Replaces a select's choices. What is selected stays, so that what is shown is what is sent. */
  offer(choices) {
    const selected = this.choices[this.control.selectedIndex];
    const isSelected = ([value]) => String(value) === String(selected[0]);
    this.choices = !selected || choices.some(isSelected) ? choices : [...choices, selected];
    fill(this.control, this.choices.map(([value, label]) => h("option", { value: String(value ?? "") }, label)));
    this.control.selectedIndex = selected ? this.choices.findIndex(isSelected) : 0;
  }

  /** Undefined if it is optional and empty. Throws Unreadable. */
  read() {
    if (this.choices) return this.choices[this.control.selectedIndex][0];
    const text = this.control.value.trim();
    if (!text && !this.optional) throw new Unreadable("This is empty.", "Enter a value.");
    return text ? (this.parse ?? String)(text) : undefined;
  }

  showError(text) {
    fill(this.error, text);
    this.control.ariaInvalid = text ? "true" : null;
    if (text) this.element.closest("details")?.setAttribute("open", "");
  }
}
