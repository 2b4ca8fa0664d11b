// Numbers as text. Money has no currency here, so it keeps its digits at any size.

export const NOT_AVAILABLE = "n/a";

const formatter = (options) => {
  const { format } = new Intl.NumberFormat("en", options);
  return (value) => (value == null ? NOT_AVAILABLE : format(value + 0).replace("E", "e").replace(/^-/, "−"));
};

function significant(digits, least = 1) {
  const plain = formatter({ minimumSignificantDigits: least, maximumSignificantDigits: digits });
  const scientific = formatter({ maximumSignificantDigits: digits, notation: "scientific" });
  return (value) => {
    const size = Math.abs(value);
    if (size >= 1e12 || (size > 0 && size < 1e-4)) return scientific(value);
    return size === 0 || size >= 10 ** digits ? count(value) : plain(value);
  };
}

export const count = formatter({ maximumFractionDigits: 0 });
export const fourDigits = significant(4, 4);
export const money = fourDigits;
export const amount = significant(3);
export const precise = significant(6);
export const percent = formatter({ style: "percent", minimumFractionDigits: 1, maximumFractionDigits: 1 });

export const signedMoney = (value) => `${value > 0 ? "+" : ""}${money(value)}`;

export const plural = (number, noun) => `${count(number)} ${noun}${number === 1 ? "" : "s"}`;

export const subchannels = (number) => plural(number, "sub-channel");

export const kilobits = (bitsPerSecond) => (bitsPerSecond == null ? NOT_AVAILABLE : amount(bitsPerSecond / 1000));

export const moment = (iso) => new Date(iso).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "medium" });

export const capitalised = (name) => name[0].toUpperCase() + name.slice(1).replaceAll("_", " ");
