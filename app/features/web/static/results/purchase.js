// One session's on-demand purchase, and its scheduling policy.

import { h } from "../dom.js";
import { amount, count, fourDigits, known, megabits, percent, prbs } from "../format.js";
import { table, warnings } from "../widgets.js";

export function purchaseSentence({ on_demand, total, shortfall }) {
  const advice = on_demand ? `Buy ${prbs(on_demand)} on demand, for ${count(total)} in all.` : "Buy nothing on demand.";
  return shortfall ? `${advice} The guarantees are not met.` : advice;
}

/** The purchase's money is for the time that the scenario's prices are per. */
export function purchase(request, result, { currency, price_per }) {
  const money = (value) => [fourDigits(value), currency].filter(Boolean).join(" ");
  const { cost, break_even_price: breakEven, required_subchannels: required } = result;
  const remarks = [
    cost > 0 && `That costs ${money(cost)} per ${price_per}.`,
    result.unserved > 0 && `That leaves ${prbs(result.unserved)} unserved.`,
    required > 0 && `The guarantees need ${prbs(required)}.`,
    breakEven > 0 && `Buying starts to pay below a price of ${money(breakEven)}.`,
  ];
  const users = result.policy?.users.map((user, index) => ({ ...user, number: index + 1, floor: request.users[index].min_rate_bps })) ?? [];
  const heaviest = Math.max(...users.map((user) => user.weight));
  const columns = {
    User: (user) => count(user.number),
    CQI: (user) => known(user.cqi, amount),
    "SNR (dB)": (user) => known(user.snr_db, amount),
    "Relative weight": (user) => amount(heaviest && user.weight / heaviest),
    Airtime: (user) => percent(user.airtime_share),
    "Mbit/s": (user) => megabits(user.throughput_bps),
    ...(required > 0 && { Guarantee: (user) => (user.floor ? megabits(user.floor) : "None") }),
  };
  return [
    h("p.verdict", purchaseSentence(result)),
    h("p", remarks.filter(Boolean).join(" ")),
    warnings([...new Set([...result.warnings, ...(result.policy?.warnings ?? [])])]),
    users.length > 0 && table("Scheduling policy", columns, users),
  ];
}
