// A plan cell by cell: money and use, each week's schedule, and today's reservations.

import { fill, h } from "../dom.js";
import { amount, capitalised, count, known, percent, plural } from "../format.js";
import { Form } from "../forms/form.js";
import { card, pager, table } from "../widgets.js";
import { unserved } from "./service.js";
import { heatMap } from "./week.js";

const PAGE_SIZE = 10;
const FEW_CELLS = 4;

const nameOf = ({ cell }) => h("bdi", cell);

const ORDERS = {
  name: ["By name", () => 0],
  bill: ["Highest bill first", (a, b) => b.expected.cost - a.expected.cost],
  utilisation: ["Least used first", (a, b) => (a.expected.utilisation ?? 1) - (b.expected.utilisation ?? 1)],
};

const moneyColumns = (billing) => ({
  Cell: nameOf,
  Bill: ({ expected }) => billing.plain(expected.cost),
  Saving: ({ expected }) => known(billing.difference(expected.on_demand_only_cost, expected.cost), billing.plain),
  Carrier: ({ capacity }) => known(capacity, count),
  "Mean users": ({ mean_users }) => known(mean_users, amount),
  "Mean demand": ({ mean_demand }) => known(mean_demand, amount),
  Reserved: ({ expected }) => amount(expected.reserved),
  Peak: ({ schedule }) => count(Math.max(...schedule.flat())),
  "On demand": ({ expected }) => amount(expected.on_demand),
  Utilisation: ({ expected }) => known(expected.utilisation, percent),
  Coverage: ({ expected }) => known(expected.coverage, percent),
  Unserved: ({ expected }) => unserved(expected.unserved),
});

/** Shows `list()` a page at a time, as `draw` makes it. */
function paged(list, draw) {
  const [content, pages] = [h("div.stack"), pager("cells", PAGE_SIZE, show)];
  function show(offset) {
    const cells = list();
    fill(content, cells.length ? draw(cells.slice(offset, offset + PAGE_SIZE)) : h("p.empty", { role: "status" }, "No cell has that in its name."));
    pages.show(offset, cells.length);
  }
  show(0);
  return { content, pager: pages.element, restart: () => show(0) };
}

export function cellsCard({ cells }, billing) {
  const form = new Form([
    { name: "search", label: "Find a cell", type: "search", optional: true, half: true },
    { name: "order", label: "Order", half: true, choices: Object.entries(ORDERS).map(([key, [label]]) => [key, label]) },
  ]);
  const maps = h("div.stack");

  function found() {
    const { search = "", order } = form.read();
    fill(maps);
    return cells.filter(({ cell }) => cell.toLowerCase().includes(search.toLowerCase())).sort(ORDERS[order][1]);
  }

  const pages = paged(found, (shown) => {
    fill(maps, shown.map((cell) => h("article.cell", h("h3", nameOf(cell)), heatMap(cell))));
    return table("Cell by cell", moneyColumns(billing), shown);
  });
  form.element.addEventListener("input", pages.restart);
  return card("Cell by cell",
    h("p.note", `Bill and saving in ${billing.unit}. The carrier, demand and leases in PRBs, as means over the week.`),
    cells.length > PAGE_SIZE && h("div.toolbar", form.element, pages.pager),
    pages.content,
    h("details", { open: cells.length <= FEW_CELLS }, h("summary", "Each cell’s schedule"), h("p.note", "PRBs to reserve in each hour. The darkest shade is that cell’s own peak."), maps),
  );
}

export function currentCard({ cells, current }, billing) {
  const wrong = cells.filter((cell) => cell.current && cell.current.verdict !== "about_right").sort((a, b) => b.current.saving - a.current.saving);
  const columns = {
    Cell: nameOf,
    Verdict: (cell) => capitalised(cell.current.verdict),
    Today: (cell) => amount(cell.current.reserved),
    Planned: (cell) => amount(cell.expected.reserved),
    "Utilisation today": (cell) => percent(cell.current.utilisation),
    "Coverage today": (cell) => percent(cell.current.coverage),
    Saving: (cell) => billing.plain(cell.current.saving),
  };
  const pages = wrong.length > 0 && paged(() => wrong, (shown) => table("Cells of the wrong size", columns, shown));
  const verdict = pages ? `They are underused in ${plural(current.underused.length, "cell")}, and too small in ${count(current.too_small.length)}.` : "They are about the right size in every cell.";
  return card("Today’s reservations", h("p", `With them the bill is ${billing.text(current.cost)} a ${billing.period}. ${verdict}`), pages && [pages.pager, pages.content]);
}
