// A week of reservations: the network's as a chart, and a cell's as a heat map.

import { line, lineChart } from "../charts.js";
import { h } from "../dom.js";
import { amount, count } from "../format.js";
import { card, scroller } from "../widgets.js";

const DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];
const HOURS = Array.from({ length: 24 }, (_, hour) => String(hour).padStart(2, "0"));
const WEEK = DAYS.flatMap((day) => HOURS.map((hour) => `${day} ${hour}:00`));
const SHADES = 7;

/** All cells' reservations together, in each hour of the week. */
export function networkSchedule(cells) {
  const schedules = cells.map((cell) => cell.schedule.flat());
  return WEEK.map((_, hour) => schedules.reduce((total, schedule) => total + schedule[hour], 0));
}

export function weekCard({ cells, totals: { week } }) {
  const [reserved, mean, busy] = [networkSchedule(cells), week?.mean.flat(), week?.busy.flat()];
  const steps = (label, tint, values, more) => line(label, tint, values.map((value, hour) => [hour, value]), { stepped: "before", ...more });
  const summary = week ? "Demand against the reservation, over a week" : "The reservation, over a week";
  const days = { min: 0, max: WEEK.length, ticks: { stepSize: HOURS.length, align: "start", callback: (hour) => DAYS[hour / HOURS.length] } };
  return card(summary, lineChart({
    x: ["", days],
    y: ["PRBs in all cells", { beginAtZero: true }],
    nameOf: (hour) => WEEK[hour],
    series: [
      steps("Reserved", "reserved", reserved, { order: 0 }),
      ...(week ? [steps("Mean demand", "on-demand", mean, { borderWidth: 1.5 }), steps("Busy moments (1 in 20 is higher)", "faint", busy, { borderWidth: 1 })] : []),
    ],
    summary,
    columns: { Hour: (hour) => WEEK[hour], Reserved: (hour) => count(reserved[hour]), "Mean demand": (hour) => mean && amount(mean[hour]), "Busy moments": (hour) => busy && amount(busy[hour]) },
    rows: [...WEEK.keys()],
  }));
}

/** A real table, so it is its own text alternative. */
export function heatMap({ cell, schedule }) {
  const peak = Math.max(...schedule.flat());
  const label = `PRBs to reserve in ${cell}, by day and hour`;
  const hour = (reserved) => h(`td.shade-${reserved && Math.ceil((SHADES * reserved) / peak)}`, String(reserved));
  return scroller(label, h("table.heat", { "aria-label": label },
    h("thead", h("tr", h("th", { scope: "col" }, h("span.unseen", "Day")), HOURS.map((name) => h("th", { scope: "col" }, name)))),
    h("tbody", schedule.map((hours, day) => h("tr", h("th", { scope: "row" }, DAYS[day]), hours.map(hour)))),
  ));
}
