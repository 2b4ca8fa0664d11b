// A set of fields that makes a request, and shows each of the server's faults beside its field.

import { Problem } from "../api.js";
import { h } from "../dom.js";
import { Field } from "./field.js";
import { Unreadable } from "./parsing.js";

const isWithin = (path, parent) => path.startsWith(`${parent}.`) || path.startsWith(`${parent}[`);

function put(target, [step, ...rest], value) {
  // Steps can be a file's column names, so they must not reach a prototype.
  if (rest.length) put((target[step] = Object.assign(Object.create(null), target[step])), rest, value);
  else target[step] = value;
}

export class Form {
  fields = [];
  #groups = [];

  /** `layout` lists fields' descriptions, and groups as {legend or summary, fields}. */
  constructor(layout) {
    this.element = h("div.fields", layout.map((item) => (item.fields ? this.#group(item) : this.#build(item))));
    this.element.addEventListener("input", () => this.refresh());
    this.refresh();
  }

  #build(description) {
    this.fields.push(new Field(description));
    return this.fields.at(-1).element;
  }

  #group({ legend, summary, fields }) {
    const content = h("div.fields", fields.map((field) => this.#build(field)));
    this.#groups.push(legend ? h("fieldset", h("legend", legend), content) : h("details", h("summary", summary), content));
    return this.#groups.at(-1);
  }

  add(description) {
    this.element.append(this.#build(description));
  }

  field(name) {
    return this.fields.find((field) => field.name === name);
  }

  /** Hides the fields that do not apply, and the groups left empty. */
  refresh() {
    const valueOf = (name) => (this.field(name)?.element.hidden ? undefined : this.field(name)?.read());
    for (const field of this.fields) field.element.hidden = field.when ? !field.when(valueOf) : false;
    for (const group of this.#groups) group.hidden = !group.querySelector(".field:not([hidden])");
  }

  get #shown() {
    return this.fields.filter((field) => !field.element.hidden);
  }

  /** Adds the fields' values to `request`. Throws a Problem with every unreadable field. */
  read(request = {}) {
    const faults = [];
    for (const field of this.#shown.filter((field) => !field.local)) {
      try {
        const value = field.read();
        if (value !== undefined) put(request, field.path, value);
      } catch (error) {
        if (!(error instanceof Unreadable)) throw error;
        faults.push({ field: field.name, ...error.fault });
      }
    }
    if (faults.length) throw new Problem(422, faults);
    return request;
  }

  /** Replaces the errors shown. Returns the faults that belong to no field here. */
  showFaults(faults) {
    for (const field of this.fields) field.showError("");
    return faults.filter(({ field: path, cause, remedy }) => {
      const owner = path && this.#owner(path);
      const item = owner && path.slice(owner.name.length).match(/^\[(\d+)\]/);
      if (owner) owner.showError(`${item ? `Item ${Number(item[1]) + 1}: ` : ""}${cause} ${remedy}`);
      return !owner;
    });
  }

  #owner(path) {
    const shown = this.#shown;
    return shown.find(({ name }) => name === path || isWithin(path, name)) ?? shown.find(({ name }) => isWithin(name, path));
  }
}
