// Calls to the public API. Whatever goes wrong is thrown as a Problem, or as an abort.

const KEY_ITEM = "sublease-api-key";

export class Problem extends Error {
  /** `status` is 0 if there was no response. `faults` are {field, cause, remedy, candidates}. */
  constructor(status, faults) {
    super(faults[0].cause);
    Object.assign(this, { status, faults });
  }

  get isPassing() {
    return this.status === 0 || this.status === 429 || this.status >= 500;
  }
}

// A browser may refuse storage; the key then lasts until the page is reloaded.
function storage() {
  try {
    return sessionStorage;
  } catch {
    return null;
  }
}

let key = storage()?.getItem(KEY_ITEM) ?? "";

export const hasKey = () => key !== "";

export function setKey(value) {
  key = value;
  storage()?.setItem(KEY_ITEM, value);
}

/** Relative to the page, so that a proxy may serve both under a prefix. */
export const addressOf = (path) => new URL(path, location.origin + location.pathname).href;

/** `body` is FormData or a value to send as JSON. Resolves to the JSON, or to a Blob of anything else. */
export async function call(method, path, { body, ...options } = {}) {
  const headers = key ? { Authorization: `Bearer ${key}` } : {};
  const isUpload = body instanceof FormData;
  if (body && !isUpload) headers["Content-Type"] = "application/json";
  let response, content;
  try {
    response = await fetch(addressOf(path), { method, headers, body: isUpload ? body : JSON.stringify(body), cache: "no-store", ...options });
    content = await (response.headers.get("Content-Type")?.includes("json") ? response.json() : response.blob());
  } catch {
    options.signal?.throwIfAborted();
    const remedy = `Check that it is running, then try again.${isUpload ? " If a file has changed since you chose it, choose it again." : ""}`;
    throw new Problem(0, [{ cause: "The server cannot be reached.", remedy }]);
  }
  options.signal?.throwIfAborted();
  if (response.ok) return content;
  if (response.status === 401) {
    dispatchEvent(new Event("keyrefused"));
    throw new Problem(401, [{ cause: content.errors?.[0].cause ?? "The call was refused.", remedy: "Enter a key at the top of the page." }]);
  }
  throw new Problem(response.status, content.errors ?? [{ cause: `The server answered with status ${response.status}.`, remedy: "Try again." }]);
}

/** A plain link could not send the API key. */
export async function download(path, name) {
  const href = URL.createObjectURL(await call("GET", path));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
