// One session under the current What-if: what to buy on demand, and how to schedule it.

import { call } from "../api.js";
import { curlBlock } from "../curl.js";
import { fill, h } from "../dom.js";
import { hasRealRates, hasUsers } from "../forms/carrier.js";
import { decimal, optional } from "../forms/field.js";
import { Form } from "../forms/form.js";
import { merged } from "../forms/options.js";
import { megabits, whole } from "../forms/parsing.js";
import { rows } from "../forms/rows.js";
import { hasDemand } from "../forms/terms.js";
import { purchase, purchaseSentence } from "../results/purchase.js";
import { TYPING_PAUSE_MS } from "../tasks.js";
import { disclosure } from "../widgets.js";
import { Fold } from "./fold.js";

const PATH = "v1/on-demand";

const layout = [
  optional("price", "The reservation price"),
  optional("reserved", "As above", { parse: whole }),
  decimal("demand", "60", { parse: whole, when: hasDemand }),
  rows({
    name: "users",
    noun: "user",
    when: hasUsers,
    start: [15, 13, 11, 9, 7, 5].map((cqi, index) => ({ cqi, distance_m: 150 * (index + 1) })),
    layout: [
      decimal("cqi", "9", { when: hasRealRates }),
      decimal("distance_m", "500", { when: (valueOf) => !hasRealRates(valueOf) }),
      optional("min_rate_bps", "None", { parse: megabits }),
      optional("demand_bps", "All it can get", { parse: megabits, when: hasRealRates }),
    ],
  }),
];

function inherited({ request, result }) {
  const { utility, cell, capacity, max_on_demand, reservation_price } = request;
  const service = request.demand ? { unserved_price: result.unserved_price } : { utility: { ...utility, scale: result.scale }, cell, include_policy: true };
  return merged({}, { ...service, capacity, max_on_demand, reserved: result.reserved, price: reservation_price });
}

/** `scenario` is the What-if's form. */
export function sessionFold(scenario) {
  const form = new Form(layout, scenario.lookUp);
  const status = h("p.unseen", { role: "status" });

  async function work(answer, signal) {
    form.refresh();
    const body = form.read(inherited(answer));
    const result = await call("POST", PATH, { body, signal });
    form.showFaults([]);
    fold.outcome.show(purchase(body, result, answer.request), disclosure("As a curl command", curlBlock(PATH, body)));
    fill(status, form.element.contains(document.activeElement) && purchaseSentence(result));
  }

  const fold = new Fold("What to buy in one session", {
    content: (outcome) => [
      h("p.note", "Every few seconds, the traffic and the price are known. This is what to buy then, on the terms above. The reservation does not allow for guarantees."),
      h("div.session", h("div", { oninput: () => fold.update(TYPING_PAUSE_MS) }, form.element), outcome),
      status,
    ],
    work,
    onProblem: (problem) => fold.outcome.fail(problem, form.showFaults(problem.faults), () => fold.update(0)),
  });
  return fold;
}
