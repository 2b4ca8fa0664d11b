// A button that saves a file from the API.

import { download } from "../api.js";
import { fill, h } from "../dom.js";
import { attempt } from "../tasks.js";
import { button, problemNotice } from "../widgets.js";

export function downloadButton(label, path, name) {
  const trouble = h("div");
  const save = () => {
    fill(trouble);
    attempt(() => download(path, name), (problem) => fill(trouble, problemNotice(problem.faults)));
  };
  return [h("div.actions", button(label, save, { class: "primary" })), trouble];
}
