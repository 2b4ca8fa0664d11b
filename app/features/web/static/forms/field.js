// One labelled control, with its hint and the place for its error.

import { fill, h, uniqueId } from "../dom.js";
import { labelOf } from "../labels.js";
import { nested } from "./options.js";
import { number, Unreadable } from "./parsing.js";

const isSame = (a, b) => JSON.stringify(a) === JSON.stringify(b);

export const decimal = (name, value, more) => ({ name, value, parse: number, half: true, ...more });
export const optional = (name, placeholder, more) => decimal(name, "", { placeholder, optional: true, ...more });
export const is = (name, ...values) => (valueOf) => values.includes(valueOf(name));

/**
 * A field's description. Each function of `valueOf` may look at the lists above it.
 * - `name`: its path in the request, which gives its label; `standsFor`: other paths whose faults it shows
 * - `label`, `hint`, `value`, `placeholder`; `half` shares a line
 * - `choices` as [value, label], or `choicesFor(valueOf)`, make a list; `question` refuses its first choice;
 *   `isOpen` lets it be set to a value that it does not list
 * - `rows` makes a text area; otherwise `type` is the input's
 * - `parse(text, valueOf)` turns text into a value; `optional`, or `optional(valueOf)`, lets it be empty
 * - `local` keeps it out of the request; `gives(value, valueOf)` is what it adds, if not just its value
 * - `when(valueOf)` says whether it applies; `resets` names the fields that a change makes meaningless
 */
export class Field {
  constructor(description, valueOf) {
    Object.assign(this, { path: description.name.split("."), standsFor: [], lookUp: valueOf }, description);
    const { name, label = labelOf(name), hint, choices, choicesFor, rows, type = "text", placeholder, value = "" } = description;
    const id = uniqueId();
    const shared = { id, name, "aria-describedby": `${id}-error ${id}-hint` };
    const typed = { ...shared, placeholder, autocomplete: "off", autocapitalize: "off", spellcheck: "false" };
    this.control = choices || choicesFor ? h("select", shared) : rows ? h("textarea", { ...typed, rows }) : h("input", { ...typed, type });
    if (choices || choicesFor) this.#list(choices ?? [[undefined, ""]], description.value);
    else this.control.value = value;
    this.error = h("p.error", { id: `${id}-error` });
    this.element = h(this.half ? "div.field.half" : "div.field", h("label", { for: id }, label), this.control, this.error, h("p.hint", { id: `${id}-hint` }, hint));
  }

  #list(choices, selected) {
    const isListed = choices.some(([value]) => isSame(value, selected));
    this.choices = isListed || !this.isOpen ? choices : [...choices, [selected, [selected].flat().join(" + ")]];
    fill(this.control, this.choices.map(([value, label]) => h("option", { value: String(value ?? "") }, label)));
    this.control.selectedIndex = Math.max(0, this.choices.findIndex(([value]) => isSame(value, selected)));
  }

  /** The value of a list, or the text of any other control. */
  get entry() {
    return this.choices ? this.choices[this.control.selectedIndex][0] : this.control.value;
  }

  set entry(entry) {
    if (this.choices) this.#list(this.choices, entry);
    else this.control.value = entry ?? "";
  }

  /** Replaces a list's choices, and keeps what is selected if it can. */
  offer(choices) {
    if (!isSame(choices, this.choices)) this.#list(choices, this.entry);
  }

  refresh() {
    this.element.hidden = this.when ? !this.when(this.lookUp) : false;
    if (this.choicesFor) this.offer(this.choicesFor(this.lookUp));
  }

  /** Undefined if it is optional and empty. Throws Unreadable. */
  read() {
    if (this.question && this.entry === undefined) throw new Unreadable(this.question, "Choose from the list.");
    if (this.choices) return this.entry;
    const text = this.entry.trim();
    const mayBeEmpty = typeof this.optional === "function" ? this.optional(this.lookUp) : this.optional;
    if (!text && !mayBeEmpty) throw new Unreadable("This is empty.", "Enter a value.");
    return text ? (this.parse ?? String)(text, this.lookUp) : undefined;
  }

  /** What it adds to a request. Throws Unreadable. */
  get options() {
    const value = this.read();
    if (value === undefined || this.local) return {};
    return this.gives ? this.gives(value, this.lookUp) : nested(this.path, value);
  }

  /** Shows `value`, unless it does not apply or would be read back as something else. Says which. */
  take(value) {
    const before = this.entry;
    this.entry = value;
    this.refresh();
    const fits = !this.element.hidden && isSame(this.choices ? this.entry : this.#readBack(), value);
    if (!fits) this.entry = before;
    return fits;
  }

  #readBack() {
    try {
      return this.read();
    } catch (error) {
      if (!(error instanceof Unreadable)) throw error;
    }
  }

  showError(text) {
    fill(this.error, text);
    this.control.ariaInvalid = text ? "true" : null;
    if (text) this.element.closest("details")?.setAttribute("open", "");
  }
}
