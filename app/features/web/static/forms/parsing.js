// Typed text as values. What could mean two things is refused, never guessed.

import { isObject } from "./options.js";

export class Unreadable extends Error {
  constructor(cause, remedy) {
    super(cause);
    this.fault = { cause, remedy };
  }
}

const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const THOUSANDS = /^[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/;

const shown = (text) => `“${text.length > 30 ? `${text.slice(0, 30)}…` : text}”`;
const pieces = (text) => text.split(/,?[\s;]+|,$/).filter(Boolean);

export function number(text) {
  const signed = text.replace("−", "-");
  if (THOUSANDS.test(signed)) throw new Unreadable(`The comma in ${shown(text)} could mean two things.`, "Leave it out, or use a decimal point.");
  const plain = signed.replace(",", ".");
  if (!NUMBER.test(plain) || !Number.isFinite(Number(plain))) throw new Unreadable(`${shown(text)} is not a number.`, "Write it like 12, 0.8 or 2e-6.");
  return Number(plain);
}

export function whole(text) {
  const value = number(text);
  if (!Number.isSafeInteger(value)) throw new Unreadable(`${shown(text)} is not a whole number of up to 15 digits.`, "Write it like 12.");
  return value;
}

/** An amount of money as people write one. Nobody budgets in thousandths, so 20,000 is not 20. */
export function sum(text) {
  if (/^[1-9]\d{0,2}\.\d{3}$/.test(text)) throw new Unreadable(`The point in ${shown(text)} could mean two things.`, "Leave it out, or write at most two decimals.");
  const isGrouped = THOUSANDS.test(text) || /^[1-9]\d{0,2}([\s'’]\d{3})+([.,]\d\d?)?$/.test(text);
  return number(isGrouped ? text.replace(/[\s'’]|,(?=\d{3})/g, "") : text);
}

/** Without the binary rounding error of the product. */
const scaled = (value, factor) => Number((value * factor).toPrecision(15));

export const megabits = (text) => scaled(number(text), 1e6);

/** As a fraction. */
export function percentage(text) {
  const value = number(text.replace(/\s*%$/, ""));
  if (value > 0 && value <= 1 && !text.endsWith("%")) throw new Unreadable(`${shown(text)} could be a fraction or a percentage.`, `Write ${scaled(value, 100)}, or ${value}%.`);
  return scaled(value, 0.01);
}

/** A percentage of a whole. */
export function share(text) {
  const value = percentage(text);
  if (value < 0 || value > 1) throw new Unreadable(`${shown(text)} is not a share.`, "Write a percentage from 0 to 100.");
  return value;
}

export function priceOrRange(text) {
  const [, low, high] = text.match(/^(.*?[\d.])\s*(?:to|[-–])\s*(.+)$/) ?? [];
  return low ? { kind: "uniform", low: number(low), high: number(high) } : { kind: "constant", value: number(text) };
}

export function list(text) {
  const parts = pieces(text);
  if (parts.length !== 1 || THOUSANDS.test(parts[0])) return parts.map(number);
  if (/^[^,.]+,[^,.]+$/.test(parts[0])) throw new Unreadable(`${shown(text)} could be one number or two.`, "Use a decimal point, or a space after the comma.");
  return parts[0].split(",").map(number);
}

/** A user count and a price on each line, as pasted from two columns of a spreadsheet. */
export function observations(text) {
  const lines = text.split("\n").filter((line) => line.trim());
  return lines.map((line) => {
    const spaced = pieces(line);
    const parts = spaced.length === 1 ? spaced[0].split(",") : spaced;
    if (parts.length !== 2) throw new Unreadable(`The line ${shown(line)} is not two numbers.`, "Write the users, a space and the price.");
    return { user_count: whole(parts[0]), price: number(parts[1]) };
  });
}

export function jsonObject(text) {
  const remedy = 'Write it like {"encoding": "windows-1252"}.';
  let value;
  try {
    value = JSON.parse(text);
  } catch {
    throw new Unreadable("This is not JSON.", remedy);
  }
  if (!isObject(value)) throw new Unreadable("This is not a JSON object.", remedy);
  return value;
}
