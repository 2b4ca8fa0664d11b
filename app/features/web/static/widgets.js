// Small pieces that several views use.

import { fill, h } from "./dom.js";
import { count } from "./format.js";

export const button = (label, onclick, attributes = {}) => h("button", { type: "button", onclick, ...attributes }, label);

export const card = (title, ...children) => h("section.card", h("h2", title), children);

export const disclosure = (title, ...children) => h("details", h("summary", title), children);

export const bullets = (texts) => h("ul", texts.map((text) => h("li", text)));

export const heading = (title, lead) => h("div.heading", h("h1", { tabindex: -1 }, title), h("p", lead));

export const warnings = (texts) => texts.length > 0 && h("div.notice.warning", h("strong", texts.length > 1 ? "Warnings" : "Warning"), bullets(texts));

/** `items` are [label, value, remark]. */
export function figures(items) {
  const figure = ([label, value, remark]) => h("div", h("dt", label), h("dd.value", value), remark && h("dd.note", remark));
  return h("dl.figures", items.filter(Boolean).map(figure));
}

/** Lets wide content scroll by itself, by keyboard too, instead of widening the page. */
export const scroller = (label, content) => h("div.scroller", { role: "group", "aria-label": label, tabindex: 0 }, content);

/** `columns` maps each heading to a function of a row. The first column names the row. */
export function table(label, columns, rows) {
  const [name, ...values] = Object.values(columns);
  const head = h("tr", Object.keys(columns).map((title) => h("th", { scope: "col" }, title)));
  const line = (row) => h("tr", h("th", { scope: "row" }, name(row)), values.map((value) => h("td", value(row))));
  return scroller(label, h("table.data", { "aria-label": label }, h("thead", head), h("tbody", rows.map(line))));
}

const faultText = ({ field, cause, remedy }) => `${field ? `${field}: ` : ""}${cause} ${remedy}`;

export function problemNotice(faults, retry) {
  return h("div.notice.problem", { role: "alert" }, faults.map((fault) => h("p", faultText(fault))), retry && button("Try again", retry));
}

/** Previous and next, over `size` items at a time. `onMove` gets the new offset. */
export function pager(noun, size, onMove) {
  let offset = 0;
  let total = 0;
  const exists = (start) => start >= 0 && start < total;
  // A disabled button would drop the focus on the last page, so these only say that they are.
  const step = (label, by) => button(label, () => exists(offset + by) && onMove(offset + by));
  const [previous, next] = [step("Previous", -size), step("Next", size)];
  const range = h("span.note", { role: "status" });
  const element = h("div.pager", { hidden: true }, range, previous, next);
  return {
    element,
    show(newOffset, newTotal) {
      [offset, total] = [newOffset, newTotal];
      element.hidden = total <= size;
      previous.ariaDisabled = String(!exists(offset - size));
      next.ariaDisabled = String(!exists(offset + size));
      fill(range, `${count(offset + 1)}–${count(Math.min(offset + size, total))} of ${count(total)} ${noun}`);
    },
  };
}
