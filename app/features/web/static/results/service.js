// How well a reservation serves, and how much of it is used.

import { amount, known, percent, precise } from "../format.js";

/** A smaller mean is the far tail of a distribution, not something to act on. */
const NEGLIGIBLE_PRBS = 0.005;

export const unserved = (prbs) => known(prbs, () => amount(prbs < NEGLIGIBLE_PRBS ? 0 : prbs));

/** A result that an earlier version stored has none of these. */
export const serviceFigures = (expected, throughput) => [
  expected.utilisation != null && ["Utilisation", percent(expected.utilisation), "of the reservation is used"],
  expected.coverage != null && ["Coverage", percent(expected.coverage), "of the use is reserved"],
  expected.unserved >= NEGLIGIBLE_PRBS && ["Unserved", `${amount(expected.unserved)} PRBs`, "on average"],
  throughput && ["Mean throughput", `${amount(throughput.mean_mbps)} Mbit/s`, "for an active user"],
  throughput && ["5th percentile", `${amount(throughput.p5_mbps)} Mbit/s`, "19 users in 20 get more"],
];

/** Where a budget took the place of the utility's scale. */
export const scaleFigure = (request, { scale }) => request.utility?.scale == null && ["Scale found", precise(scale), "use it in on-demand calls"];

/** Where a budget is kept by passing up the dearest purchases. */
export function priceLimitFigure(request, { unserved_price: limit }) {
  return limit != null && limit !== request.unserved_price && ["Buy on demand below", precise(limit), "to keep to the budget"];
}
