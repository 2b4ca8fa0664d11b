// A folded part of What-if, which works for the current answer only while it is open.

import { h } from "../dom.js";
import { Latest, pause } from "../tasks.js";
import { Outcome } from "./outcome.js";

export class Fold {
  outcome = new Outcome();
  #latest = new Latest();
  #answer = null;

  /** `work(answer, signal)` fills `outcome`; `content(element)` places that among the rest. */
  constructor(title, { content, work, onProblem }) {
    Object.assign(this, { work, onProblem });
    this.element = h("details.card", { hidden: true, ontoggle: () => this.update(0) }, h("summary", title), h("div.stack", content(this.outcome.element)));
  }

  update(delay) {
    this.#latest.stop();
    if (!this.#answer || !this.element.open) return;
    this.outcome.wait("Updating…");
    this.#latest.run((signal) => pause(delay, signal).then(() => this.work(this.#answer, signal)), this.onProblem);
  }

  /** The answer is out of date. */
  wait() {
    this.#answer = null;
    this.#latest.stop();
    this.outcome.wait();
  }

  /** `answer` is {request, result}; without one, this part has nothing to say. */
  follow(answer) {
    this.#answer = answer;
    this.element.hidden = !answer;
    this.update(0);
  }
}
