// Plan: from a traffic export, through its columns and the terms, to a job.

import { call, Problem } from "../api.js";
import { curlBlock } from "../curl.js";
import { fill, h } from "../dom.js";
import { Form } from "../forms/form.js";
import { FILES, readingLayout, termsLayout } from "../forms/plan.js";
import { Source } from "../forms/source.js";
import { previewSummary } from "../results/read-report.js";
import { attempt, Latest, pause, TYPING_PAUSE_MS } from "../tasks.js";
import { button, card, disclosure, heading } from "../widgets.js";
import { Outcome } from "./outcome.js";

export function planView() {
  const sources = FILES.map((file) => new Source(file, { onFile, onChoice: () => preview(0) }));
  const [history, prices, snr] = sources;
  const [reading, terms] = [new Form(readingLayout), new Form(termsLayout(() => !prices.file))];
  const [example, previewed, submitted] = [new Outcome(), new Outcome(), new Outcome()];
  const [previews, command] = [new Latest(), h("div")];
  const status = h("p.unseen", { role: "status" });
  let needsPreview = false;

  function upload(withTerms) {
    const { other, ...named } = reading.read();
    const options = { ...other, ...named };
    for (const source of sources) source.read(options);
    if (withTerms) terms.read(options);
    const body = new FormData();
    for (const { name, file } of sources) if (file) body.append(name, file);
    body.append("options", JSON.stringify(options));
    return body;
  }

  function showFaults(faults) {
    const local = faults.map((fault) => ({ ...fault, field: fault.field?.replace(/^options\./, "") }));
    // The history goes last: its options have no prefix to tell them by.
    return [terms, reading, prices, snr, history].reduce((left, form) => form.showFaults(left), local);
  }

  function onFile() {
    terms.refresh();
    laterSteps.hidden = !history.file;
    example.show();
    previewed.show();
    showCommand();
    preview(0);
  }

  function preview(delay) {
    previews.stop();
    showFaults([]);
    submitted.show();
    for (const source of sources) source.show(null);
    needsPreview = false;
    if (!history.file) return;
    previewed.wait("Reading…");
    previews.run(
      async (signal) => {
        await pause(delay, signal);
        const result = await call("POST", "v1/plans/preview", { body: upload(false), signal });
        for (const source of sources) source.show(result);
        previewed.show(previewSummary(result));
        fill(status, "The files were read. Confirm the columns.");
      },
      (problem) => {
        needsPreview = true;
        previewed.fail(problem, showFaults(problem.faults), () => preview(0));
      },
    );
  }

  function useExample() {
    const fetchIt = async () => history.choose(new File([await call("GET", "v1/plans/example.csv")], "generated-traffic.csv"));
    attempt(fetchIt, (problem) => example.fail(problem, problem.faults, useExample));
  }

  function submit() {
    if (submitted.element.ariaBusy === "true") return;
    submitted.wait("Uploading and checking…");
    showFaults([]);
    attempt(
      async () => {
        const job = await call("POST", "v1/plans", { body: upload(true) });
        submitted.show();
        location.hash = `#/plan/${job.id}`;
      },
      (problem) => {
        submitted.fail(problem, showFaults(problem.faults), submit);
        element.querySelector("[aria-invalid]")?.focus();
      },
    );
  }

  function showCommand() {
    if (!history.file) return;
    try {
      fill(command, h("p.note", "Run it in the folder that holds the files."), curlBlock("v1/plans?wait=60", upload(true)));
    } catch (error) {
      if (!(error instanceof Problem)) throw error;
      fill(command, h("p.note", `There is no command yet. ${error.message}`));
    }
  }

  function onsubmit(event) {
    event.preventDefault();
    submit();
  }

  reading.element.addEventListener("input", () => preview(TYPING_PAUSE_MS));
  const laterSteps = h("div.stack", { hidden: true },
    card("2. Confirm the columns", sources.map((source) => source.reading), previewed.element, reading.element),
    h("form.card.terms", { onsubmit, "aria-label": "Terms" },
      h("h2", "3. Set the terms"),
      h("p.note", "These start on the paper’s values. Give your own before you buy."),
      terms.element,
      h("div.actions", h("button.primary", "Make the plan")),
      submitted.element,
      disclosure("As a curl command", command),
    ),
  );
  const element = h("div", { oninput: showCommand },
    heading("Plan", "From your traffic export to a weekly reservation schedule for every cell, tested on days it has not seen."),
    h("div.stack",
      card("1. Choose a traffic export",
        history.element,
        h("div.actions", button("Try the example", useExample), h("span.note", "Three generated cells, hourly for three weeks.")),
        example.element,
        disclosure("Add a price history or measured SNRs", h("div.pair", prices.element, snr.element)),
      ),
      laterSteps,
    ),
    status,
  );

  // A file dropped beside its place would otherwise replace the page.
  for (const type of ["dragover", "drop"]) {
    addEventListener(type, (event) => {
      if (element.hidden || !event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      if (type === "drop") history.choose(event.dataTransfer.files[0]);
    });
  }
  return {
    element,
    enter: () => needsPreview && preview(0),
    forget() {
      example.show();
      showCommand();
    },
  };
}
