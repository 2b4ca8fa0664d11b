// Each cell's week. A heat map is a real table, so it is its own text alternative.

import { fill, h } from "../dom.js";
import { amount, count, money } from "../format.js";
import { Form } from "../forms/form.js";
import { card, figures, pager, scroller } from "../widgets.js";

const DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];
const HOURS = Array.from({ length: 24 }, (_, hour) => String(hour).padStart(2, "0"));
const SHADES = 7;
const PAGE_SIZE = 4;

function heatMap({ cell, schedule, expected, mean_users }) {
  const peak = Math.max(...schedule.flat());
  const label = `Sub-channels to reserve in ${cell}, by day and hour`;
  const hour = (reserved) => h(`td.shade-${reserved && Math.ceil((SHADES * reserved) / peak)}`, String(reserved));
  const grid = h("table.heat", { "aria-label": label },
    h("thead", h("tr", h("th", { scope: "col" }, h("span.unseen", "Day")), HOURS.map((name) => h("th", { scope: "col" }, name)))),
    h("tbody", schedule.map((hours, day) => h("tr", h("th", { scope: "row" }, DAYS[day]), hours.map(hour)))),
  );
  const facts = figures([["Mean users", amount(mean_users)], ["Peak reserved", count(peak)], ["Mean on demand", amount(expected.on_demand)], ["Spend", money(expected.cost)]]);
  return h("article.cell", h("div.stack", h("h3", h("bdi", cell)), facts), scroller(label, grid));
}

export function heatMaps(cells) {
  const form = new Form([
    { name: "search", label: "Find a cell", type: "search", optional: true, half: true },
    { name: "order", label: "Order", half: true, choices: [["name", "By name"], ["spend", "Highest spend first"]] },
  ]);
  const [maps, pages] = [h("div.stack"), pager("cells", PAGE_SIZE, draw)];

  function draw(offset) {
    const { search = "", order } = form.read();
    const found = cells.filter(({ cell }) => cell.toLowerCase().includes(search.toLowerCase()));
    if (order === "spend") found.sort((a, b) => b.expected.cost - a.expected.cost);
    fill(maps, found.length ? found.slice(offset, offset + PAGE_SIZE).map(heatMap) : h("p.empty", { role: "status" }, "No cell has that in its name."));
    pages.show(offset, found.length);
  }

  form.element.addEventListener("input", () => draw(0));
  draw(0);
  return card("Each cell’s week",
    h("p.note", "Sub-channels to reserve in each hour. The darkest shade is that cell’s own peak."),
    cells.length > PAGE_SIZE && h("div.toolbar", form.element, pages.element),
    maps,
  );
}
