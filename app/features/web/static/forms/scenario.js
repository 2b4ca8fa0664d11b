// The fields of a scenario. What-if and Plan share most of them, and both start on the paper's values.

import { list, number, observations, whole } from "./parsing.js";

const is = (name, ...values) => (valueOf) => values.includes(valueOf(name));

export const decimal = (name, label, value, more) => ({ name, label, value, parse: number, half: true, ...more });
export const optional = (name, label, placeholder, more) => decimal(name, label, "", { placeholder, optional: true, ...more });
const samples = (name, label, value, when) => ({ name, label, value, when, parse: list, rows: 2, hint: "Separated by spaces or lines." });

export const reservationPrice = decimal("reservation_price", "Reservation price", "1", { half: false, hint: "Prices are per sub-channel per session." });

export function onDemandPrice(when) {
  const kind = (...kinds) => is("on_demand_price.kind", ...kinds);
  const choices = [["uniform", "Anywhere in a range"], ["constant", "Always the same"], ["lognormal", "With spikes (lognormal)"], ["empirical", "As I observed"]];
  return [
    { name: "on_demand_price.kind", label: "On-demand price", choices, when },
    decimal("on_demand_price.low", "Lowest price", "0.8", { when: kind("uniform") }),
    decimal("on_demand_price.high", "Highest price", "1.8", { when: kind("uniform") }),
    decimal("on_demand_price.value", "Constant price", "1.3", { when: kind("constant") }),
    decimal("on_demand_price.mean", "Mean price", "1.3", { when: kind("lognormal") }),
    decimal("on_demand_price.std", "Its std. deviation", "0.4", { when: kind("lognormal") }),
    samples("on_demand_price.samples", "Prices seen", "0.9 1.1 1.2 1.4 2.1", kind("empirical")),
  ];
}

export function worth(budgetHint) {
  const kinds = [["alpha_fair", "Alpha-fair"], ["log1p", "log1p: ln(1 + r)"], ["exponential", "Exponential: 1 − exp(−r)"]];
  const fields = [
    { name: "utility.kind", label: "Utility", choices: kinds },
    decimal("utility.alpha", "Alpha", "1", { when: is("utility.kind", "alpha_fair"), half: false, hint: "1 is proportional fairness; more is fairer." }),
    { name: "basis", label: "Start from", local: true, choices: [["scale", "A scale that I know"], ["budget", "A budget"]] },
    decimal("utility.scale", "Scale", "5", { when: is("basis", "scale"), half: false, hint: "Money per unit of utility. With alpha 1, the budget per user per session." }),
    decimal("budget", "Budget", "40", { when: is("basis", "budget"), half: false, hint: budgetHint }),
  ];
  return { legend: "What throughput is worth", fields };
}

export const supplyLimits = {
  summary: "Supply limits",
  fields: [optional("capacity", "Capacity", "No limit", { parse: whole }), optional("max_on_demand", "Most on demand", "No limit", { parse: whole })],
};

export const radio = {
  summary: "Radio",
  fields: [
    optional("cell.radius_m", "Cell radius (m)", "1000"),
    optional("cell.edge_snr_db", "Edge SNR (dB)", "-6"),
    optional("cell.path_loss_exponent", "Path-loss exponent", "3.67"),
    optional("cell.capacity_margin_db", "Margin (dB)", "0"),
    optional("cell.subchannel_bandwidth_hz", "Sub-channel (Hz)", "180000"),
    optional("utility.rate_unit_bps", "Rate unit (bit/s)", "As sub-channel"),
  ],
};

function traffic() {
  const kind = (...kinds) => is("traffic.kind", ...kinds);
  const choices = [
    ["uniform", "Anywhere in a range"],
    ["constant", "Always the same"],
    ["poisson", "Independent arrivals (Poisson)"],
    ["negative_binomial", "Bursty (negative binomial)"],
    ["empirical", "As I observed"],
    [undefined, "As I observed, paired with prices"],
  ];
  const fields = [
    { name: "traffic.kind", label: "Active users", choices },
    decimal("traffic.low", "Fewest users", "0", { parse: whole, when: kind("uniform") }),
    decimal("traffic.high", "Most users", "16", { parse: whole, when: kind("uniform") }),
    decimal("traffic.value", "Users", "8", { parse: whole, when: kind("constant") }),
    decimal("traffic.mean", "Mean users", "8", { when: kind("poisson", "negative_binomial") }),
    decimal("traffic.std", "Their std. deviation", "5", { when: kind("negative_binomial") }),
    samples("traffic.samples", "User counts seen", "2 5 7 8 11 15", kind("empirical")),
    { name: "observations", label: "Users and on-demand price", value: "2 0.8\n7 1.2\n9 1.3\n15 1.9", rows: 5, parse: observations, when: kind(undefined), hint: "One session a line. Paste two columns from a spreadsheet." },
  ];
  return { legend: "Traffic", fields };
}

const method = [
  { name: "method", label: "Method", choices: [["auto", "Direct, checked by SGD"], ["sgd", "SGD alone"]] },
  { name: "sgd.step", label: "SGD step", half: true, when: is("method", "sgd"), choices: [["adaptive", "Adaptive"], ["paper", "The paper’s"]] },
  optional("sgd.iterations", "SGD iterations", "Automatic", { parse: whole, when: is("method", "sgd") }),
  optional("sampling_effort", "Sampling effort", "1"),
  optional("seed", "Seed", "0", { parse: whole }),
];

const contract = [
  optional("held", "Already held", "0", { parse: whole, hint: "A sunk cost." }),
  optional("evaluate", "Compare with", "Such as 20 30", { parse: list, hint: "Totals to score." }),
];

export const reservationLayout = [
  traffic(),
  { legend: "Prices", fields: [reservationPrice, ...onDemandPrice((valueOf) => valueOf("traffic.kind"))] },
  worth("Expected spend per session. The result gives the scale."),
  { legend: "Your own sub-channels", fields: contract },
  supplyLimits,
  radio,
  { summary: "Method", fields: method },
];
