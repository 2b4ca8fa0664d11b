// Surplus has an arbitrary zero, so only differences are shown. Null stands for minus infinity.

import { NOT_AVAILABLE, signedMoney } from "../format.js";

export const SURPLUS_NOTE = "Money is per session. Surplus is the worth of throughput less spend; its zero is arbitrary, so only differences count. −∞ means that users can be left with no sub-channel.";

// A difference this far below the surpluses themselves is their rounding.
const ROUNDING = 1e-13;

export function difference(surplus, reference) {
  if (surplus === null || reference === null) return null;
  return Math.abs(surplus - reference) < ROUNDING * Math.abs(reference) ? 0 : surplus - reference;
}

export function differenceText(surplus, reference) {
  if (surplus === null) return reference === null ? NOT_AVAILABLE : "−∞";
  return reference === null ? "+∞" : signedMoney(difference(surplus, reference));
}
