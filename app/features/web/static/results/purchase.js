// One session's on-demand purchase, and its scheduling policy.

import { h } from "../dom.js";
import { amount, count, kilobits, money, percent, subchannels } from "../format.js";
import { table, warnings } from "../widgets.js";

export function purchaseSentence({ on_demand, total, shortfall }) {
  const advice = on_demand ? `Buy ${subchannels(on_demand)} on demand, for ${count(total)} in all.` : "Buy nothing on demand.";
  return shortfall ? `${advice} The guarantees are not met.` : advice;
}

export function purchase(request, result) {
  const { cost, break_even_price: breakEven, required_subchannels: required } = result;
  const remarks = [
    cost > 0 && `That costs ${money(cost)}.`,
    required > 0 && `The guarantees need ${subchannels(required)}.`,
    breakEven > 0 && `Buying starts to pay below a price of ${money(breakEven)}.`,
  ];
  const users = result.policy?.users.map((user, index) => ({ ...user, number: index + 1, floor: request.users[index].min_rate_bps })) ?? [];
  const heaviest = Math.max(...users.map((user) => user.weight));
  const columns = {
    User: (user) => count(user.number),
    "SNR (dB)": (user) => amount(user.snr_db),
    "Relative weight": (user) => amount(heaviest && user.weight / heaviest),
    Airtime: (user) => percent(user.airtime_share),
    "kbit/s": (user) => kilobits(user.throughput_bps),
    ...(required > 0 && { Guarantee: (user) => (user.floor ? kilobits(user.floor) : "None") }),
  };
  return [
    h("p.verdict", purchaseSentence(result)),
    h("p", remarks.filter(Boolean).join(" ")),
    warnings([...new Set([...result.warnings, ...(result.policy?.warnings ?? [])])]),
    users.length > 0 && table("Scheduling policy", columns, users),
  ];
}
