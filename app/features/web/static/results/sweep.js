// A sweep: how the reservation and its advantage move with one input.

import { line, lineChart } from "../charts.js";
import { h } from "../dom.js";
import { amount, count, money, plural, precise } from "../format.js";
import { card, table, warnings } from "../widgets.js";
import { downloadButton } from "./download.js";
import { difference, differenceText, SURPLUS_NOTE } from "./surplus.js";

const PARAMETERS = {
  price_mean: "Mean on-demand price",
  price_cv: "Price variation (CV)",
  traffic_mean: "Mean users",
  traffic_cv: "Traffic variation (CV)",
  alpha: "Alpha",
  scale: "Scale",
  budget: "Budget",
  reservation_price: "Reservation price",
};

export function sweepResult({ id, result }) {
  const name = PARAMETERS[result.parameter] ?? result.parameter;
  const points = result.points.toSorted((a, b) => a.value - b.value);
  const series = (label, tint, read) => line(label, tint, points.map((point) => [point.value, read(point)]), { pointRadius: 3, pointStyle: "circle", clip: false });
  const chart = (title, unit, lines) => card(title, lineChart({ x: [name], y: [unit, { beginAtZero: true }], series: lines, summary: `${title}; the table below has the numbers` }));
  const ownColumn = ({ reserved }, index) => [`Gain vs your ${count(reserved)}`, (point) => differenceText(point.surplus, point.evaluated[index].surplus)];
  const columns = {
    [name]: (point) => precise(point.value),
    Reserved: (point) => count(point.reserved),
    "Mean on demand": (point) => amount(point.on_demand),
    Total: (point) => amount(point.total),
    Spend: (point) => money(point.cost),
    "Per sub-channel": (point) => money(point.cost_per_subchannel),
    "Gain vs on-demand only": (point) => differenceText(point.surplus, point.on_demand_only_surplus),
    "Gain vs reservation only": (point) => differenceText(point.surplus, point.reservation_only_surplus),
    ...Object.fromEntries(points[0].evaluated.map(ownColumn)),
  };
  return [
    h("section.card.headline",
      h("h2", `${name}: ${plural(points.length, "value")}.`),
      warnings(result.warnings),
      downloadButton("Download the points (CSV)", `v1/sweeps/${id}/points.csv`, `sweep-${result.parameter}.csv`),
    ),
    h("div.pair",
      chart("Sub-channels leased", "Sub-channels", [
        series("Reserved", "reserved", (point) => point.reserved),
        series("On demand", "on-demand", (point) => point.on_demand),
        series("Total", "muted", (point) => point.total),
      ]),
      chart("Surplus gained by using both stages", "Money per session", [
        series("vs on-demand only", "on-demand", (point) => difference(point.surplus, point.on_demand_only_surplus)),
        series("vs reservation only", "third", (point) => difference(point.surplus, point.reservation_only_surplus)),
      ]),
    ),
    card("Each point", table("Sweep points", columns, points), h("p.note", SURPLUS_NOTE)),
  ];
}
