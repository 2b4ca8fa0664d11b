// One of a plan's files: where it is chosen, and the choices about how it is read.

import { fill, h } from "../dom.js";
import { capitalised } from "../format.js";
import { readReport } from "../results/read-report.js";
import { button } from "../widgets.js";
import { Form } from "./form.js";

const AUTOMATIC = [undefined, "Choose for me"];
const ROLES = { time: "Time column", date: "Date column", cell: "Cell column", users: "Users column", divide_by: "Divide users by", price: "Price column", snr: "SNR column" };
const CHOICE = new RegExp(`^(columns\\.(${Object.keys(ROLES).join("|")})|where\\..+|sheet|table|date_order|decimal_mark)$`);
const DATE_ORDERS = ["day_first", "month_first", "year_first"];
const WORDS = { ".": "Point", ",": "Comma", day_first: "Day first", month_first: "Month first", year_first: "Year first" };

export class Source {
  #choices;

  /** `prefix` starts the names of its reading options; `report` names its report in a preview. */
  constructor({ name, label, hint, prefix, report, roles }, { onFile, onChoice }) {
    Object.assign(this, { name, prefix, report, roles, onFile });
    this.picker = new Form([{ name, label, hint, type: "file" }]);
    this.input = this.picker.field(name).control;
    this.input.addEventListener("change", () => this.#restart());
    this.remove = button("Remove", () => {
      this.choose(null);
      this.input.focus();
    }, { class: "quiet", hidden: true, "aria-label": `Remove the ${name} file` });
    this.element = h("div.drop", {
      ondragover: (event) => event.preventDefault(),
      ondrop: (event) => {
        event.preventDefault();
        event.stopPropagation();
        if (event.dataTransfer.files.length) this.choose(event.dataTransfer.files[0]);
      },
    }, this.picker.element, this.remove);
    this.summary = h("div");
    this.reading = h("div.stack.reading", { hidden: true, oninput: onChoice, role: "group", "aria-label": `Reading the ${name} file` });
    this.#choices = new Form([]);
  }

  get file() {
    return this.input.files[0];
  }

  choose(file) {
    const transfer = new DataTransfer();
    if (file) transfer.items.add(file);
    this.input.files = transfer.files;
    this.#restart();
  }

  /** Choices made for one file mean nothing for the next. */
  #restart() {
    this.#choices = new Form([]);
    this.remove.hidden = this.reading.hidden = !this.file;
    fill(this.reading, h("h3", h("bdi", this.file?.name)), this.#choices.element, this.summary);
    this.onFile();
  }

  #offer(option, values, first = AUTOMATIC) {
    const [group, ...rest] = option.split(".");
    const column = rest.join(".");
    const name = this.prefix + option;
    const choices = [first, ...values.map((value) => (rest.length ? [value, value] : this.#worded(group, value)))];
    if (option === "columns.cell") choices.push([[], "None: the file is one cell"]);
    if (this.#choices.field(name)) return this.#choices.field(name).offer(choices);
    const label = { columns: ROLES[column], where: `Rows whose “${column}” is` }[group] ?? capitalised(option);
    const path = [...`${this.prefix}${group}`.split("."), ...(rest.length ? [column] : [])];
    this.#choices.add({ name, path, label, choices, half: true });
  }

  #worded(option, value) {
    if (option === "table") return [Number(value), value];
    return [value, option === "sheet" ? value : (WORDS[value] ?? value)];
  }

  read(options) {
    return this.#choices.read(options);
  }

  /** Shows what a preview read; with none, takes away what no longer holds. */
  show(preview) {
    const report = preview?.[this.report];
    fill(this.summary, report && readReport(report));
    for (const role of report ? this.roles : []) {
      const option = `columns.${role}`;
      const isChosen = this.#choices.field(this.prefix + option)?.read() !== undefined;
      const found = [report.columns[role] ?? []].flat().join(" + ");
      this.#offer(option, report.available_columns, isChosen ? AUTOMATIC : [undefined, found ? `${found} (found)` : "None"]);
    }
    if (/^(DD|MM|YY)\W\w\w\W/.test(report?.date_format)) this.#offer("date_order", DATE_ORDERS);
  }

  /** A fault that lists candidates becomes a choice, and its remedy points at that. */
  #asChoice(fault) {
    const option = fault.field?.startsWith(this.prefix) ? fault.field.slice(this.prefix.length) : "";
    if (!fault.candidates || !CHOICE.test(option)) return fault;
    this.#offer(option, fault.candidates, [undefined, "Choose…"]);
    const alternative = fault.remedy.match(/\.( Or .*)$/)?.[1] ?? "";
    return fault.remedy.startsWith("Set the option") ? { ...fault, remedy: `Choose from the list.${alternative}` } : fault;
  }

  /** Returns the faults that are about something else. */
  showFaults(faults) {
    const worded = faults.map((fault) => this.#asChoice(fault));
    return this.#choices.showFaults(this.picker.showFaults(worded));
  }
}
