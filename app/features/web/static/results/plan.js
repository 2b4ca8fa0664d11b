// A plan: its totals, heat maps, backtest and assumptions.

import { barChart, bars } from "../charts.js";
import { h } from "../dom.js";
import { amount, money, percent, plural, precise } from "../format.js";
import { bullets, card, figures, table, warnings } from "../widgets.js";
import { downloadButton } from "./download.js";
import { heatMaps } from "./heat-maps.js";
import { clockTime, readReport } from "./read-report.js";
import { difference, differenceText, SURPLUS_NOTE } from "./surplus.js";

const SCHEMES = { plan: "This method", flat: "Flat reservation", reservation_only: "Reservation only", on_demand_only: "On-demand only", hindsight: "Perfect hindsight" };
const REPORTS = { read: "Traffic export", prices_read: "Price history", snr_read: "Measured SNRs" };

function headline({ id, request, result }) {
  const { cells, expected } = result.totals;
  const captured = result.backtest?.plan.share_captured;
  return h("section.card.headline",
    h("h2", `A weekly schedule for ${plural(cells, "cell")}.`),
    h("p", `In an average session, the network has ${amount(expected.reserved)} sub-channels reserved and buys ${amount(expected.on_demand)} more on demand.`),
    warnings(result.warnings),
    figures([
      ["Expected spend", money(expected.cost), "per session, all cells"],
      ["On the reservation", money(expected.reservation_cost), `and ${money(expected.on_demand_cost)} on demand`],
      captured != null && ["Backtest", percent(captured), "of what hindsight gains"],
      [request.budget ? "Scale found" : "Scale", precise(result.scale), "use it in on-demand calls"],
    ]),
    downloadButton("Download the schedule (CSV)", `v1/plans/${id}/schedule.csv`, "schedule.csv"),
  );
}

function backtestCard(backtest) {
  if (!backtest) return card("Backtest", h("p.note", "No days were held out, so this plan has not been tested."));
  const rows = Object.entries(SCHEMES).map(([key, name]) => ({ name, ...backtest[key] }));
  const reference = backtest.on_demand_only.surplus === null ? "plan" : "on_demand_only";
  const base = backtest[reference].surplus;
  const columns = {
    Scheme: (row) => row.name,
    Spend: (row) => money(row.spend),
    "Surplus difference": (row) => differenceText(row.surplus, base),
    "Share of hindsight": (row) => percent(row.share_captured),
  };
  const unit = `Surplus relative to ${SCHEMES[reference].toLowerCase()}`;
  return card("Backtest",
    h("p", `A plan made from the earlier days alone, scored on the last ${plural(backtest.holdout_days, "day")}, from ${clockTime(backtest.start)}.`),
    h("div.pair",
      barChart({ unit, labels: rows.map((row) => row.name), series: [bars("Surplus", "reserved", rows.map((row) => difference(row.surplus, base)))], summary: `${unit}, for each scheme; the table beside it has the numbers` }),
      table("Backtest", columns, rows),
    ),
    h("p.note", SURPLUS_NOTE),
  );
}

function provenance(result) {
  const columnsOf = ({ columns }) => Object.entries(columns).filter(([, name]) => name).map(([role, name]) => `${role.replace("_", " ")} “${[name].flat().join(" + ")}”`);
  const file = ([key, title]) => result[key] && h("div", h("h3", title), h("p.note", `Columns: ${columnsOf(result[key]).join(", ")}.`), readReport(result[key]));
  return h("div.pair", card("What was assumed", bullets(result.assumptions)), card("What was read", Object.entries(REPORTS).map(file)));
}

export const planResult = (job) => [headline(job), heatMaps(job.result.cells), backtestCard(job.result.backtest), provenance(job.result)];
