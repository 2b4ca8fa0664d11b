// A sweep: how the reservation and its advantage move with one input.

import { line, lineChart } from "../charts.js";
import { h } from "../dom.js";
import { amount, count, known, percent, plural, precise } from "../format.js";
import { labelOf } from "../labels.js";
import { card, table, warnings } from "../widgets.js";
import { Billing } from "./billing.js";
import { downloads } from "./download.js";
import { unserved } from "./service.js";

function demandColumns(billing, [first]) {
  const ownColumn = ({ reserved }, index) => [`Bill with your ${count(reserved)}`, (point) => billing.plain(point.evaluated[index].cost)];
  return { "Unserved PRBs": (point) => unserved(point.unserved), ...Object.fromEntries(first.evaluated.map(ownColumn)) };
}

function surplusColumns(billing, [first]) {
  const ownColumn = ({ reserved }, index) => [`Gain vs your ${count(reserved)}`, (point) => billing.differenceText(point.surplus, point.evaluated[index].surplus)];
  return {
    "Gain vs on-demand only": (point) => billing.differenceText(point.surplus, point.on_demand_only_surplus),
    "Gain vs reservation only": (point) => billing.differenceText(point.surplus, point.reservation_only_surplus),
    ...Object.fromEntries(first.evaluated.map(ownColumn)),
  };
}

export function sweepResult({ id, request, result }) {
  const name = labelOf(result.parameter);
  const billing = new Billing(request);
  const points = result.points.toSorted((a, b) => a.value - b.value);
  const series = (label, tint, read) => line(label, tint, points.map((point) => [point.value, read(point)]), { pointRadius: 3, pointStyle: "circle", clip: false });
  const chart = (title, unit, lines) => card(title, lineChart({ x: [name], y: [unit, { beginAtZero: true }], series: lines, summary: `${title}; the table below has the numbers` }));
  const money = (label, tint, read) => series(label, tint, (point) => billing.value(read(point)));
  const gain = (label, tint, baseline) => money(label, tint, (point) => billing.difference(point.surplus, point[baseline]));
  const columns = {
    [name]: (point) => precise(point.value),
    Reserved: (point) => count(point.reserved),
    Bill: (point) => billing.plain(point.cost),
    Saving: (point) => known(point.saving, billing.plain),
    "Mean on demand": (point) => amount(point.on_demand),
    Total: (point) => amount(point.total),
    "Per PRB": (point) => billing.plain(point.cost_per_subchannel),
    Utilisation: (point) => known(point.utilisation, percent),
    Coverage: (point) => known(point.coverage, percent),
    ...(request.demand ? demandColumns : surplusColumns)(billing, points),
  };
  return [
    h("section.card.headline",
      h("h2", `${name}: ${plural(points.length, "value")}.`),
      warnings(result.warnings),
      downloads([["Download the points (CSV)", `v1/sweeps/${id}/points.csv`, `sweep-${result.parameter}.csv`]]),
    ),
    h("div.pair",
      chart("PRBs leased", "PRBs", [
        series("Reserved", "reserved", (point) => point.reserved),
        series("On demand", "on-demand", (point) => point.on_demand),
        series("Total", "muted", (point) => point.total),
      ]),
      request.demand
        ? chart("The bill and the saving", billing.unit, [money("Bill", "reserved", (point) => point.cost), money("Saving over on-demand only", "on-demand", (point) => point.saving)])
        : chart("Surplus gained by using both stages", billing.unit, [gain("vs on-demand only", "on-demand", "on_demand_only_surplus"), gain("vs reservation only", "third", "reservation_only_surplus")]),
    ),
    card("Each point", table("Sweep points", columns, points), h("p.note", billing.noteFor(request))),
  ];
}
