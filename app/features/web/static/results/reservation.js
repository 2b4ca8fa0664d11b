// A reservation: the recommendation, and the evidence for it.

import { barChart, bars, line, lineChart, marker } from "../charts.js";
import { MAX_PRBS } from "../constants.js";
import { h } from "../dom.js";
import { amount, count, percent, prbs } from "../format.js";
import { card, figures, table, warnings } from "../widgets.js";
import { Billing } from "./billing.js";
import { convergence } from "./convergence.js";
import { priceLimitFigure, scaleFigure, serviceFigures, unserved } from "./service.js";

export const fitsNoCarrier = (request, result) => request.capacity == null && result.reserved + result.expected.on_demand > MAX_PRBS;

function sentence(request, result) {
  const [{ held }, { reserved, to_add, converged }] = [request, result];
  if (!converged) return "No recommendation: SGD has not converged.";
  if (fitsNoCarrier(request, result)) return "No recommendation: how wide is the carrier?";
  if (held) return to_add ? `Add ${prbs(to_add)} to the ${count(held)} you hold, for ${count(reserved)} in all.` : `Add nothing to the ${prbs(held)} you hold.`;
  return reserved ? `Reserve ${prbs(reserved)}.` : "Reserve nothing.";
}

/** The answer in one line, for a screen reader or the foot of a phone. */
export function announcement(request, result) {
  const { named } = new Billing(request);
  const isSound = result.converged && !fitsNoCarrier(request, result);
  const money = isSound && result.monthly && `Monthly bill ${named(result.monthly.cost)}, saving ${named(result.monthly.saving)}.`;
  return [sentence(request, result), money, result.warnings.length > 0 && "See the warnings."].filter(Boolean).join(" ");
}

function explanation({ capacity }, { expected, converged, reserved }) {
  if (!converged) return `It stopped at ${prbs(reserved)}. The figures below describe that point, which may not be the best. Do not act on them.`;
  const carrier = capacity ? `The carrier has ${prbs(capacity)}. ` : "";
  if (!expected.on_demand) return `${carrier}Expect to buy nothing on demand.`;
  return `${carrier}Expect to buy more on demand ${percent(expected.chance_of_buying)} of the time, which adds ${amount(expected.on_demand)} PRBs on average.`;
}

function advantage(label, { expected }, baseline, billing) {
  const gain = billing.difference(expected.surplus, baseline.surplus);
  const remark = gain === null ? "users can be left unserved" : expected.cost > 0 && `surplus, ${percent(gain / expected.cost)} of spend`;
  return [label, billing.differenceText(expected.surplus, baseline.surplus), remark];
}

export function recommendation(request, result) {
  const title = h("h2", sentence(request, result));
  if (fitsNoCarrier(request, result)) {
    return h("section.card.headline.unsound", title, h("p", `These inputs would take more than the ${MAX_PRBS} PRBs of the widest carrier. Choose a technology and a bandwidth, or give the carrier’s PRBs.`));
  }
  const billing = new Billing(request);
  const { on_demand_only, reservation_only } = result.baselines;
  const isByPaper = !result.monthly && !request.demand;
  return h(result.converged ? "section.card.headline" : "section.card.headline.unsound",
    title,
    h("p", explanation(request, result)),
    figures(billing.figures(result.monthly, result.expected.cost, result.saving), "lead"),
    figures([
      ...serviceFigures(result.expected, result.throughput),
      isByPaper && advantage(request.held ? "vs adding nothing" : "vs on-demand only", result, on_demand_only, billing),
      isByPaper && advantage("vs reservation only", result, reservation_only, billing),
      (request.demand ? priceLimitFigure : scaleFigure)(request, result),
    ]),
    request.held > 0 && h("p.note", "The PRBs that you hold are paid for, and are in no bill here."),
    warnings(result.warnings),
  );
}

const ownName = (result) => (result.converged ? "Recommended" : "Where SGD stopped");

/** A given demand is compared by its bill, and users by their surplus. */
function curve(request, result, billing) {
  const { expected, baselines } = result;
  const [title, axis, valueOf] = request.demand
    ? ["Bill", "Bill", (score) => score.cost]
    : ["Surplus", "Surplus difference", (score) => billing.difference(score.surplus, expected.surplus)];
  const point = (score) => [score.reserved, billing.value(valueOf(score))];
  return card(`${title} against reservation`,
    h("p.note", `In ${billing.unit}${request.demand ? "" : `, relative to reserving ${count(result.reserved)}`}.`),
    lineChart({
      x: ["PRBs reserved", { whole: true }],
      y: [axis],
      series: [
        marker(ownName(result), "reserved", point(expected), "circle"),
        marker("On-demand only", "on-demand", point(baselines.on_demand_only), "rect"),
        marker("Reservation only", "third", point(baselines.reservation_only), "triangle"),
        line("Both stages", "reserved", result.curve.map(point)),
      ],
      summary: `${title} at each reservation`,
      columns: scoreColumns(request, result, billing),
      rows: result.curve,
    }),
  );
}

const scoreColumns = (request, result, billing) => ({
  Reserved: (score) => count(score.reserved),
  "Surplus difference": (score) => (request.demand ? null : billing.differenceText(score.surplus, result.expected.surplus)),
  Bill: (score) => billing.plain(score.cost),
  "Unserved PRBs": (score) => (request.demand ? unserved(score.unserved) : null),
});

function schemesOf(result) {
  return [
    { name: ownName(result), ...result.expected },
    { name: "Reservation only", ...result.baselines.reservation_only },
    { name: "On-demand only", ...result.baselines.on_demand_only },
  ];
}

function spend(result, billing) {
  const schemes = schemesOf(result);
  const stage = (label, tint, field) => bars(label, tint, schemes.map((scheme) => billing.value(scheme[field])));
  return card("Where the money goes",
    h("p.note", "The bill for each stage."),
    barChart({
      unit: billing.unit,
      labels: schemes.map((scheme) => scheme.name),
      series: [stage("Reservation", "reserved", "reservation_cost"), stage("On demand", "on-demand", "on_demand_cost")],
      summary: "The bill for the reservation and on demand, for each scheme",
      columns: { Scheme: (scheme) => scheme.name, Reservation: (scheme) => billing.plain(scheme.reservation_cost), "On demand": (scheme) => billing.plain(scheme.on_demand_cost) },
      rows: schemes,
    }),
  );
}

function comparison(request, result, billing) {
  const columns = {
    Scheme: (score) => score.name ?? `Your ${count(score.reserved)}`,
    ...scoreColumns(request, result, billing),
    "Per PRB": (score) => billing.plain(score.cost_per_subchannel),
    "Mean on demand": (score) => amount(score.on_demand),
  };
  return card("Against the baselines", table("Baselines", columns, [...schemesOf(result), ...result.evaluated]), h("p.note", billing.noteFor(request)));
}

export function evidence(request, result) {
  const billing = new Billing(request);
  return [h("div.pair", curve(request, result, billing), spend(result, billing)), comparison(request, result, billing), result.trace && card("SGD convergence", convergence(result))];
}

export const savedReservation = ({ request, result }) => [recommendation(request, result), evidence(request, result)];
