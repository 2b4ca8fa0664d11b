// The files and fields of a plan.

import { jsonObject, whole } from "./parsing.js";
import { onDemandPrice, optional, radio, reservationPrice, supplyLimits, worth } from "./scenario.js";

export const FILES = [
  {
    name: "history",
    label: "Traffic export",
    hint: "Drop it here. A row for each cell and time, with a user count: CSV, TSV, xlsx or JSON, plain or gzipped.",
    prefix: "",
    report: "read",
    roles: ["time", "date", "cell", "users", "divide_by"],
  },
  { name: "prices", label: "Price history", hint: "On-demand prices over time. Where they overlap the traffic, the two are paired.", prefix: "price_file.", report: "prices_read", roles: ["time", "price"] },
  { name: "snr", label: "Measured SNRs", hint: "In dB. They take the place of the cell’s geometry.", prefix: "snr_file.", report: "snr_read", roles: ["snr"] },
];

const zone = (name, label, placeholder, hint) => ({ name, label, placeholder, hint, optional: true, half: true });

export const readingLayout = [
  {
    summary: "Time zone and other options",
    fields: [
      zone("timezone", "Schedule’s time zone", "The file’s clock", "Such as Europe/Berlin."),
      zone("file_timezone", "File’s time zone", "The same", "If it differs, such as UTC."),
      { name: "other", label: "Other options, as JSON", rows: 2, optional: true, parse: jsonObject, hint: 'Any option in the API docs, such as {"column_per_cell": true}.' },
    ],
  },
];

const periods = [1, 2, 3, 4, 6, 8, 12, 24, 168].map((hours) => [hours, { 1: "1 hour", 168: "The week" }[hours] ?? `${hours} hours`]);

const schedule = [
  { name: "period_hours", label: "Reserve for", half: true, choices: periods },
  optional("holdout_days", "Backtest days", "Automatic", { parse: whole }),
  { name: "counts", label: "Each count is", half: true, choices: [[undefined, "Choose for me"], ["snapshot", "A snapshot"], ["average", "An average"]] },
  optional("user_scale", "Share that is yours", "1", { hint: "Multiplies the counts." }),
];

export const termsLayout = (needsPriceLaw) => [
  { legend: "Prices", fields: [reservationPrice, ...onDemandPrice(needsPriceLaw)] },
  worth("Expected spend of all cells together, per session. The result gives the scale."),
  { legend: "Schedule", fields: schedule },
  supplyLimits,
  radio,
];
