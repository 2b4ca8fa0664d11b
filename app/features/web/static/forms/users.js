// The users of one session: a row each, with a distance and a guaranteed rate.

import { fill, h } from "../dom.js";
import { button } from "../widgets.js";
import { Form } from "./form.js";
import { decimal, optional } from "./scenario.js";

const FIRST_DISTANCES = ["150", "300", "450", "600", "750", "900"];

export class UserRows {
  #forms = [];
  #rows = h("div.user-rows");
  #add = button("Add a user", () => {
    this.#change([...this.#texts, ["500", ""]]);
    this.#forms.at(-1).fields[0].control.focus();
  });

  constructor() {
    this.element = h("div.stack", this.#rows, h("div.actions", this.#add));
    this.#draw(FIRST_DISTANCES.map((distance) => [distance, ""]));
  }

  get #texts() {
    return this.#forms.map((form) => form.fields.map((field) => field.control.value));
  }

  #change(texts) {
    this.#draw(texts);
    this.element.dispatchEvent(new Event("input", { bubbles: true }));
  }

  #draw(texts) {
    this.#forms = texts.map(([distance, floor], index) => new Form([
      decimal(`users[${index}].distance_m`, "Distance (m)", distance, { path: ["distance_m"] }),
      optional(`users[${index}].min_rate_bps`, "Guarantee (bit/s)", "None", { path: ["min_rate_bps"], value: floor }),
    ]));
    fill(this.#rows, this.#forms.map((form, index) => {
      const remove = () => {
        this.#change(this.#texts.toSpliced(index, 1));
        this.#add.focus();
      };
      const name = `User ${index + 1}`;
      return h("div.user-row", { role: "group", "aria-label": name }, h("strong", name), form.element, button("Remove", remove, { class: "quiet", "aria-label": `Remove user ${index + 1}` }));
    }));
  }

  read() {
    return this.#forms.map((form) => form.read());
  }

  showFaults(faults) {
    const own = (index) => (fault) => fault.field?.startsWith(`users[${index}]`);
    this.#forms.forEach((form, index) => form.showFaults(faults.filter(own(index))));
    return faults.filter((fault) => !fault.field?.startsWith("users["));
  }
}
