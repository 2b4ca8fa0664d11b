// A simulation: each scheme's outcome on the same sessions.

import { h } from "../dom.js";
import { amount, count, known, megabits, percent, plural, prbs } from "../format.js";
import { card, figures, table, warnings } from "../widgets.js";
import { Billing } from "./billing.js";

const SCHEMES = { two_stage: "Both stages", reservation_only: "Reservation only", on_demand_only: "On-demand only" };
const PERCENTILES = [5, 25, 50, 75, 95, 99];

const nameOf = (outcome) => SCHEMES[outcome.scheme] ?? `Your ${count(outcome.reserved)}`;

function estimate({ mean, confidence_interval: [low, high] }, format) {
  return [format(mean), low < high && h("div.note", `${format(low)} to ${format(high)}`)];
}

function percentiles(title, schemes, field, format) {
  const column = (rank) => [`${rank}%`, (outcome) => format(outcome[field]?.[`p${rank}`])];
  return schemes.some((outcome) => outcome[field]) && card(title, table(title, { Scheme: nameOf, ...Object.fromEntries(PERCENTILES.map(column)) }, schemes));
}

function slots(sessions) {
  const rows = sessions.flatMap((session, index) => session.users.map((user, place) => ({ ...user, name: `Session ${index + 1}, user ${place + 1}` })));
  const columns = {
    User: (user) => user.name,
    "SNR (dB)": (user) => known(user.snr_db, amount),
    Predicted: (user) => megabits(user.predicted_bps),
    Achieved: (user) => estimate({ mean: user.achieved_bps, confidence_interval: user.achieved_interval_bps }, megabits),
    "Moving-average scheduler": (user) => megabits(user.moving_average_bps),
  };
  return card("Throughput on fading slots (Mbit/s)", h("figure", table("Throughput on fading slots", columns, rows)));
}

export function simulationResult({ request, result }) {
  const { schemes, slot_sessions } = result;
  const [best] = schemes;
  const billing = new Billing(request);
  const surplus = (outcome) => (outcome.surplus_difference ? estimate(outcome.surplus_difference, billing.signed) : billing.differenceText(outcome.surplus?.mean ?? null, best.surplus?.mean ?? null));
  const columns = {
    Scheme: nameOf,
    Reserved: (outcome) => count(outcome.reserved),
    ...(!request.demand && { "Surplus difference": surplus }),
    Bill: (outcome) => estimate(outcome.cost, billing.plain),
    "Predicted bill": (outcome) => billing.plain(outcome.expected.cost),
    "On demand": (outcome) => estimate(outcome.on_demand, amount),
    Utilisation: (outcome) => known(outcome.utilisation, percent),
    Coverage: (outcome) => known(outcome.coverage, percent),
    ...(request.demand && { "Unserved PRBs": (outcome) => estimate(outcome.unserved, amount) }),
    "Unserved sessions": (outcome) => percent(outcome.unserved_share),
  };
  return [
    h("section.card.headline",
      h("h2", `${plural(result.sessions, "session")} played.`),
      h("p", `With ${prbs(best.reserved)} reserved, they came to ${billing.text(best.cost.mean)} a ${billing.period}. The prediction was:`),
      figures(billing.figures(result.monthly, best.expected.cost, result.saving), "lead"),
      warnings(result.warnings),
    ),
    card("Each scheme on the same sessions", h("p.note", "Means, each above its 95% interval."), table("Schemes", columns, schemes), h("p.note", billing.noteFor(request))),
    h("div.pair",
      percentiles(`Percentiles of a session’s spend, in ${billing.unit}`, schemes, "spend_percentiles", billing.plain),
      percentiles("Percentiles of throughput (Mbit/s)", schemes, "throughput_percentiles_bps", megabits),
    ),
    slot_sessions.length > 0 && slots(slot_sessions),
  ];
}
