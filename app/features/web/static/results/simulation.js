// A simulation: each scheme's outcome on the same sessions.

import { h } from "../dom.js";
import { amount, count, kilobits, money, percent, plural, signedMoney, subchannels } from "../format.js";
import { card, table, warnings } from "../widgets.js";
import { differenceText, SURPLUS_NOTE } from "./surplus.js";

const SCHEMES = { two_stage: "Both stages", reservation_only: "Reservation only", on_demand_only: "On-demand only" };
const PERCENTILES = [5, 25, 50, 75, 95, 99];

const nameOf = (outcome) => SCHEMES[outcome.scheme] ?? `Your ${count(outcome.reserved)}`;

function estimate({ mean, confidence_interval: [low, high] }, format) {
  return [format(mean), low < high && h("div.note", `${format(low)} to ${format(high)}`)];
}

function percentiles(title, schemes, field, format) {
  const column = (rank) => [`${rank}%`, (outcome) => format(outcome[field]?.[`p${rank}`])];
  return card(title, table(title, { Scheme: nameOf, ...Object.fromEntries(PERCENTILES.map(column)) }, schemes));
}

function slots(sessions) {
  const rows = sessions.flatMap((session, index) => session.users.map((user, place) => ({ ...user, name: `Session ${index + 1}, user ${place + 1}` })));
  const columns = {
    User: (user) => user.name,
    "SNR (dB)": (user) => amount(user.snr_db),
    Predicted: (user) => kilobits(user.predicted_bps),
    Achieved: (user) => estimate({ mean: user.achieved_bps, confidence_interval: user.achieved_interval_bps }, kilobits),
    "Moving-average scheduler": (user) => kilobits(user.moving_average_bps),
  };
  return card("Throughput on fading slots (kbit/s)", h("figure", table("Throughput on fading slots", columns, rows)));
}

export function simulationResult({ result }) {
  const { schemes, slot_sessions } = result;
  const [best] = schemes;
  const columns = {
    Scheme: nameOf,
    Reserved: (outcome) => count(outcome.reserved),
    "Surplus difference": ({ surplus_difference, surplus }) => (surplus_difference ? estimate(surplus_difference, signedMoney) : differenceText(surplus?.mean ?? null, best.surplus?.mean ?? null)),
    Spend: (outcome) => estimate(outcome.cost, money),
    "Predicted spend": (outcome) => money(outcome.expected.cost),
    "On demand": (outcome) => estimate(outcome.on_demand, amount),
    "Unserved sessions": (outcome) => percent(outcome.unserved_share),
  };
  return [
    h("section.card.headline",
      h("h2", `${plural(result.sessions, "session")} played.`),
      h("p", `With ${subchannels(best.reserved)} reserved, a session cost ${money(best.cost.mean)} on average; the prediction was ${money(best.expected.cost)}.`),
      warnings(result.warnings),
    ),
    card("Each scheme on the same sessions", h("p.note", "Means, each above its 95% interval."), table("Schemes", columns, schemes), h("p.note", SURPLUS_NOTE)),
    h("div.pair", percentiles("Percentiles of a session’s spend", schemes, "spend_percentiles", money), percentiles("Percentiles of throughput (kbit/s)", schemes, "throughput_percentiles_bps", kilobits)),
    slot_sessions.length > 0 && slots(slot_sessions),
  ];
}
