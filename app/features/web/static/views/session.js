// One session under the current What-if: what to buy on demand, and how to schedule it.

import { call } from "../api.js";
import { curlBlock } from "../curl.js";
import { fill, h } from "../dom.js";
import { Form } from "../forms/form.js";
import { whole } from "../forms/parsing.js";
import { decimal, optional } from "../forms/scenario.js";
import { UserRows } from "../forms/users.js";
import { purchase, purchaseSentence } from "../results/purchase.js";
import { Latest, pause, TYPING_PAUSE_MS } from "../tasks.js";
import { card, disclosure } from "../widgets.js";
import { Outcome } from "./outcome.js";

const PATH = "v1/on-demand";

export function sessionPanel() {
  const form = new Form([decimal("price", "Price now", "1"), optional("reserved", "Reserved", "", { parse: whole })]);
  const users = new UserRows();
  const [outcome, latest] = [new Outcome(), new Latest()];
  const status = h("p.unseen", { role: "status" });
  let inherited = null;

  const showFaults = (faults) => users.showFaults(form.showFaults(faults));

  async function buy(signal, announce) {
    const body = { ...inherited, ...form.read(), users: users.read(), include_policy: true };
    const result = await call("POST", PATH, { body, signal });
    showFaults([]);
    outcome.show(purchase(body, result), disclosure("As a curl command", curlBlock(PATH, body)));
    fill(status, announce && purchaseSentence(result));
  }

  function update(delay) {
    if (!inherited) return;
    outcome.wait("Updating…");
    latest.run(
      (signal) => pause(delay, signal).then(() => buy(signal, delay > 0)),
      (problem) => outcome.fail(problem, showFaults(problem.faults), () => update(0)),
    );
  }

  const element = card("One session, with rate guarantees",
    h("p.note", "Every few seconds, the users and the price are known. This is what to buy then, with the scenario’s utility, scale and limits."),
    h("div.session", h("div.stack", { oninput: () => update(TYPING_PAUSE_MS) }, form.element, users.element), outcome.element),
    status,
  );
  element.hidden = true;
  return {
    element,
    wait() {
      inherited = null;
      latest.stop();
      outcome.wait();
    },
    follow({ utility, cell, capacity, max_on_demand }, { scale, reserved }) {
      // The round trip drops the fields that the scenario leaves out.
      inherited = JSON.parse(JSON.stringify({ utility: { ...utility, scale }, cell, capacity, max_on_demand, reserved }));
      form.field("reserved").control.placeholder = `${reserved}, as above`;
      element.hidden = false;
      update(0);
    },
  };
}
