// The curl command for a request, for a POSIX shell.

import { addressOf, hasKey } from "./api.js";
import { fill, h } from "./dom.js";
import { button, scroller } from "./widgets.js";

// Linux takes at most 128 KiB in one argument.
const LONGEST_ARGUMENT = 30_000;

const quoted = (text) => `'${text.replaceAll("'", "'\\''")}'`;

/** One line for each top-level field. */
export function compactJson(body) {
  const lines = Object.entries(body).map(([name, value]) => `  ${JSON.stringify(name)}: ${JSON.stringify(value)}`);
  return `{\n${lines.join(",\n")}\n}`;
}

function jsonArguments(body) {
  const json = compactJson(body);
  const data = json.length > LONGEST_ARGUMENT ? `--data-binary @- <<'JSON'\n${json}\nJSON` : `-d ${quoted(json)}`;
  return ["-H 'Content-Type: application/json'", data];
}

// Double quotes keep curl from splitting a file's name at a comma or a semicolon.
const formArguments = (form) =>
  [...form].map(([name, part]) =>
    part instanceof File ? `-F ${quoted(`${name}=@"${part.name.replace(/["\\]/g, "\\$&")}"`)}` : `--form-string ${quoted(`${name}=${part}`)}`,
  );

export function curlBlock(path, body) {
  const command = [
    `curl -sS ${quoted(addressOf(path))}`,
    ...(hasKey() ? ['-H "Authorization: Bearer $SUBLEASE_API_KEY"'] : []),
    ...(body instanceof FormData ? formArguments(body) : jsonArguments(body)),
  ].join(" \\\n  ");
  const code = h("code", command);
  const outcome = h("span.note", { role: "status" }, hasKey() && "Set SUBLEASE_API_KEY in your shell first.");
  async function copy() {
    try {
      await navigator.clipboard.writeText(command);
      fill(outcome, "Copied.");
    } catch {
      // Browsers offer the clipboard only to HTTPS and localhost.
      getSelection().selectAllChildren(code);
      fill(outcome, "Selected: copy it with your keyboard or menu.");
    }
  }
  return h("div.stack", scroller("curl command", h("pre.curl", code)), h("div.actions", button("Copy command", copy), outcome));
}
