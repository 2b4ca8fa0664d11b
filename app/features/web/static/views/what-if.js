// What-if: a reservation that follows its inputs.

import { call } from "../api.js";
import { curlBlock } from "../curl.js";
import { fill, h } from "../dom.js";
import { Form } from "../forms/form.js";
import { reservationLayout } from "../forms/scenario.js";
import { draft } from "../jobs.js";
import { convergence, convergenceCard } from "../results/convergence.js";
import { evidence, recommendation, sentence } from "../results/reservation.js";
import { attempt, Latest, pause, TYPING_PAUSE_MS } from "../tasks.js";
import { button, card, heading, problemNotice } from "../widgets.js";
import { Outcome, progressText } from "./outcome.js";
import { sessionPanel } from "./session.js";

const PATH = "v1/reservations";

function saveButton(body) {
  const trouble = h("div");
  const save = async () => (location.hash = `#/jobs/${(await call("POST", PATH, { body })).id}`);
  const onclick = (event) => event.detail < 2 && attempt(save, (problem) => fill(trouble, problemNotice(problem.faults)));
  return [h("div.actions", button("Save to Jobs", onclick), h("span.note", "Gives it a link. Or run the same request from a terminal:")), trouble];
}

/** Solves the same request by SGD, as an independent check of `result`. */
function checkBySgd(request, result, place, signal) {
  if (request.observations || request.utility.kind !== "alpha_fair") {
    return place.show(h("p.note", "SGD needs the alpha-fair utility, and prices that are independent of the traffic."));
  }
  const work = async () => {
    place.wait("Running SGD…");
    // A budget's scale is known by now, and finding it again would only be slower.
    const body = { ...request, method: "sgd", budget: undefined, utility: { ...request.utility, scale: result.scale } };
    const descent = await draft(PATH, body, signal, (job) => place.wait(progressText(job)));
    place.show(convergence(descent, result));
  };
  const explain = ({ faults }) => place.show(h("p.note", `SGD gave no result here; the recommendation does not depend on it. ${faults[0].cause}`));
  return attempt(work, explain, signal);
}

export function whatIfView() {
  const form = new Form(reservationLayout);
  const [answer, details, session] = [new Outcome(), new Outcome(), sessionPanel()];
  const status = h("p.live", { role: "status" });
  const latest = new Latest();
  let isCurrent = false;

  async function solve(signal) {
    const request = form.read();
    const result = await draft(PATH, request, signal, (job) => job.progress > 0 && answer.wait(progressText(job)));
    const descent = new Outcome();
    form.showFaults([]);
    answer.show(recommendation(request, result));
    details.show(evidence(result, convergenceCard(descent.element)), card("Keep or repeat this result", saveButton(request), curlBlock(`${PATH}?wait=60`, request)));
    fill(status, sentence(request, result), result.warnings.length > 0 && " See the warnings.");
    session.follow(request, result);
    if (result.trace) descent.show(convergence(result));
    else await checkBySgd(request, result, descent, signal);
  }

  function refuse(problem) {
    isCurrent = problem.status === 422;
    answer.fail(problem, form.showFaults(problem.faults), () => update(0));
    details.show();
    session.element.hidden = true;
    fill(status, `No result. ${problem.message}`);
  }

  function update(delay) {
    isCurrent = true;
    answer.wait("Updating…");
    details.wait();
    session.wait();
    fill(status, "Updating…");
    latest.run((signal) => pause(delay, signal).then(() => solve(signal)), refuse);
  }

  const inputs = h("form.card.inputs", { "aria-label": "Scenario", oninput: () => update(TYPING_PAUSE_MS), onsubmit: (event) => event.preventDefault() }, form.element);
  answer.element.classList.add("answer");
  return {
    element: h("div",
      heading("What-if", "How many sub-channels to reserve in one cell. It starts on the paper’s scenario; change any input."),
      h("div.what-if", answer.element, inputs, h("div.stack.details", details.element, session.element)),
      status,
    ),
    enter: () => isCurrent || update(0),
    forget: () => (isCurrent = false),
  };
}
