// What was read from a plan's files, and what was left out.

import { h } from "../dom.js";
import { amount, count, plural } from "../format.js";
import { bullets, table, warnings } from "../widgets.js";

const CELLS_SHOWN = 5;

export const clockTime = (iso) => iso.replace("T", " ").replace(/(\d\d:\d\d):00$/, "$1");

export function readReport({ rows_used, rows_skipped, skipped, date_format, timezone, notes }) {
  const lines = [...skipped.map(({ count: rows, reason, rows: [first] }) => `${plural(rows, "row")} skipped, from row ${first} on: ${reason}`), ...notes];
  return h("div.note",
    h("p", `${plural(rows_used, "row")} used, ${count(rows_skipped)} skipped.`, date_format && ` Times are written ${date_format}.`, timezone && ` Hours are in ${timezone}.`),
    lines.length > 0 && bullets(lines),
  );
}

export function previewSummary(preview) {
  const { cell_count, first_time, last_time, interval_s, cells } = preview;
  const columns = { Cell: (cell) => h("bdi", cell.cell), Samples: (cell) => count(cell.samples), "Mean users": (cell) => amount(cell.mean_users), "Most users": (cell) => amount(cell.max_users) };
  return [
    warnings(preview.warnings),
    h("p", h("strong", plural(cell_count, "cell")), `, from ${clockTime(first_time)} to ${clockTime(last_time)}`, interval_s && `, sampled every ${amount(interval_s / 60)} min`, "."),
    table("Cells read", columns, cells.slice(0, CELLS_SHOWN)),
    cell_count > CELLS_SHOWN && h("p.note", `And ${count(cell_count - CELLS_SHOWN)} more.`),
  ];
}
