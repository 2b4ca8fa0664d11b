// What was read from a plan's files, and what was left out.

import { h } from "../dom.js";
import { amount, clockTime, count, megabits, percent, plural } from "../format.js";
import { FILES } from "../forms/plan.js";
import { labelOf } from "../labels.js";
import { sentences, table, warnings } from "../widgets.js";

const CELLS_SHOWN = 5;
const MEASURES = { users: ["users", amount], prbs: ["PRBs", amount], prb_utilisation: ["utilisation", percent], volume: ["Mbit/s", megabits] };

export function readReport({ rows_used, rows_skipped, skipped, date_format, timezone, notes, files }) {
  const lines = [...skipped.map(({ count: rows, reason, rows: [first] }) => `${plural(rows, "row")} skipped, from row ${first} on: ${reason}`), ...notes];
  return h("div.note",
    h("p", `${plural(rows_used, "row")} used${files > 1 ? ` from ${count(files)} files` : ""}, ${count(rows_skipped)} skipped.`, date_format && ` Times are written ${date_format}.`, timezone && ` Hours are in ${timezone}.`),
    lines.length > 0 && sentences(lines),
  );
}

function columnsRead({ terms, ...columns }) {
  const chosen = Object.entries({ ...columns, ...terms }).filter(([, name]) => name?.length);
  return chosen.map(([role, name]) => `${labelOf(`columns.${role}`)}: “${[name].flat().join(" + ")}”.`).join(" ");
}

export const fileReports = (result) => FILES.map(({ name, report }) => result[report] && h("div", h("h3", labelOf(name)), h("p.note", columnsRead(result[report].columns)), readReport(result[report])));

export function previewSummary(preview) {
  const { cell_count, first_time, last_time, interval_s, cells } = preview;
  const [noun, format] = MEASURES[preview.measure];
  const columns = { Cell: (cell) => h("bdi", cell.cell), Samples: (cell) => count(cell.samples), [`Mean ${noun}`]: (cell) => format(cell.mean_value ?? cell.mean_users), [`Peak ${noun}`]: (cell) => format(cell.max_value ?? cell.max_users) };
  return [
    warnings(preview.warnings),
    h("p", h("strong", plural(cell_count, "cell")), `, from ${clockTime(first_time)} to ${clockTime(last_time)}`, interval_s && `, sampled every ${amount(interval_s / 60)} min`, "."),
    table("Cells read", columns, cells.slice(0, CELLS_SHOWN)),
    cell_count > CELLS_SHOWN && h("p.note", `And ${count(cell_count - CELLS_SHOWN)} more.`),
  ];
}
