// Requests as nested options. Their keys can be names from a file, so none may reach a prototype.

export const isObject = (value) => value !== null && typeof value === "object" && !Array.isArray(value);

export const nested = (path, value) => path.reduceRight((inner, step) => ({ [step]: inner }), value);

export const valueAt = (options, path) => path.reduce((inner, step) => (isObject(inner) && Object.hasOwn(inner, step) ? inner[step] : undefined), options);

/** `patch` laid over `options`, object by object. Null takes an option away. */
export function merged(options, patch) {
  const entries = new Map(Object.entries(options));
  for (const [key, value] of Object.entries(patch)) {
    if (value === null) entries.delete(key);
    else if (isObject(value)) entries.set(key, merged(isObject(entries.get(key)) ? entries.get(key) : {}, value));
    else if (value !== undefined) entries.set(key, value);
  }
  return Object.fromEntries(entries);
}

/** `options` less the one at `path`, and less any object that this leaves empty. */
export function without(options, [step, ...rest]) {
  const { [step]: inner, ...others } = options;
  const left = rest.length ? without(inner, rest) : {};
  return Object.keys(left).length ? { ...others, [step]: left } : others;
}
