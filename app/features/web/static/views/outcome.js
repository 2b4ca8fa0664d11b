// The place where an answer appears. It never passes an old answer off as the current one.

import { fill, h } from "../dom.js";
import { problemNotice } from "../widgets.js";

export class Outcome {
  #state = h("p.state", { hidden: true });
  #content = h("div.stack");
  element = h("div.outcome", this.#state, this.#content);

  /** Fades what is shown, and puts it out of reach, until `show` is called. */
  wait(text) {
    this.#set(true, text);
  }

  show(...content) {
    this.#set(false);
    fill(this.#content, content);
  }

  /** `unplaced` are the problem's faults that no field shows. */
  fail(problem, unplaced, retry) {
    const marked = problem.faults.filter((fault) => !fault.choices).length > unplaced.length;
    const notice = h("div.notice.problem", { role: "alert" }, h("p", "No result: an input needs correcting. The reason is beside its field."));
    this.show(marked && notice, unplaced.length > 0 && problemNotice(unplaced, problem.isPassing && retry));
  }

  #set(isWaiting, text) {
    fill(this.#state, text);
    this.#state.hidden = !text;
    this.#content.inert = isWaiting;
    this.element.ariaBusy = String(isWaiting);
  }
}
