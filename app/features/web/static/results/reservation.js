// A reservation: the recommendation, and the evidence for it.

import { barChart, bars, line, lineChart, marker } from "../charts.js";
import { h } from "../dom.js";
import { amount, count, money, percent, precise, subchannels } from "../format.js";
import { card, figures, table, warnings } from "../widgets.js";
import { convergence, convergenceCard } from "./convergence.js";
import { difference, differenceText, SURPLUS_NOTE } from "./surplus.js";

export function sentence({ held }, { reserved, to_add, converged }) {
  if (!converged) return "No recommendation: SGD has not converged.";
  if (held) return to_add ? `Add ${subchannels(to_add)} to the ${count(held)} you hold, for ${count(reserved)} in all.` : `Add nothing to the ${subchannels(held)} you hold.`;
  return reserved ? `Reserve ${subchannels(reserved)}.` : "Reserve nothing.";
}

function explanation({ expected, converged, reserved }) {
  if (!converged) return `It stopped at ${subchannels(reserved)}. The figures below describe that point, which may not be the best. Do not act on them.`;
  if (!expected.on_demand) return "Expect to buy nothing on demand.";
  return `Expect to buy on demand in ${percent(expected.chance_of_buying)} of sessions. Averaged over all sessions, that adds ${amount(expected.on_demand)} sub-channels.`;
}

function advantage(label, { expected }, baseline) {
  const gain = difference(expected.surplus, baseline.surplus);
  if (gain === null) return [label, differenceText(expected.surplus, baseline.surplus), "users can be left unserved"];
  return [label, differenceText(expected.surplus, baseline.surplus), expected.cost > 0 && `surplus, ${percent(gain / expected.cost)} of spend`];
}

export function recommendation(request, result) {
  return h(result.converged ? "section.card.headline" : "section.card.headline.unsound",
    h("h2", sentence(request, result)),
    h("p", explanation(result)),
    warnings(result.warnings),
    figures([
      ["Expected spend", money(result.expected.cost), request.held ? "per session, beyond what is held" : "per session"],
      advantage(request.held ? "vs adding nothing" : "vs on-demand only", result, result.baselines.on_demand_only),
      advantage("vs reservation only", result, result.baselines.reservation_only),
      request.budget && ["Scale found", precise(result.scale), "use it in on-demand calls"],
    ]),
  );
}

const ownName = (result) => (result.converged ? "Recommended" : "Where SGD stopped");

function curve(result) {
  const { expected, baselines } = result;
  const point = (score) => [score.reserved, difference(score.surplus, expected.surplus)];
  return card("Surplus against reservation",
    h("p.note", `Money per session, relative to reserving ${count(result.reserved)}.`),
    lineChart({
      x: ["Sub-channels reserved", { whole: true }],
      y: ["Surplus difference"],
      series: [
        marker(ownName(result), "reserved", point(expected), "circle"),
        marker("On-demand only", "on-demand", point(baselines.on_demand_only), "rect"),
        marker("Reservation only", "third", point(baselines.reservation_only), "triangle"),
        line("Both stages", "reserved", result.curve.map(point)),
      ],
      summary: `Surplus at each reservation, relative to reserving ${subchannels(result.reserved)}`,
      columns: { Reserved: (score) => count(score.reserved), "Surplus difference": (score) => differenceText(score.surplus, expected.surplus), Spend: (score) => money(score.cost) },
      rows: result.curve,
    }),
  );
}

function schemesOf(result) {
  return [
    { name: ownName(result), ...result.expected },
    { name: "Reservation only", ...result.baselines.reservation_only },
    { name: "On-demand only", ...result.baselines.on_demand_only },
  ];
}

function spend(result) {
  const schemes = schemesOf(result);
  return card("Where the money goes",
    h("p.note", "Expected spend on each stage."),
    barChart({
      unit: "Money per session",
      labels: schemes.map((scheme) => scheme.name),
      series: [bars("Reservation", "reserved", schemes.map((s) => s.reservation_cost)), bars("On demand", "on-demand", schemes.map((s) => s.on_demand_cost))],
      summary: "Spend on the reservation and on demand, for each scheme",
      columns: { Scheme: (s) => s.name, Reservation: (s) => money(s.reservation_cost), "On demand": (s) => money(s.on_demand_cost) },
      rows: schemes,
    }),
  );
}

function comparison(result) {
  const columns = {
    Scheme: (score) => score.name ?? `Your ${count(score.reserved)}`,
    Reserved: (score) => count(score.reserved),
    "Surplus difference": (score) => differenceText(score.surplus, result.expected.surplus),
    Spend: (score) => money(score.cost),
    "Per sub-channel": (score) => money(score.cost_per_subchannel),
    "Mean on demand": (score) => amount(score.on_demand),
  };
  return card("Against the baselines", table("Baselines", columns, [...schemesOf(result), ...result.evaluated]), h("p.note", SURPLUS_NOTE));
}

export const evidence = (result, descent) => [h("div.pair", curve(result), spend(result)), comparison(result), descent];

export const savedReservation = ({ request, result }) => [recommendation(request, result), evidence(result, result.trace && convergenceCard(convergence(result)))];
