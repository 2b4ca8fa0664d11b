// Shows the view that the address names. Views stay in the page, so they keep what was typed.

import { mountKeyPanel } from "./key.js";
import { jobView } from "./views/job.js";
import { jobListView } from "./views/job-list.js";
import { planView } from "./views/plan.js";
import { whatIfView } from "./views/what-if.js";

const tabs = new Map([
  ["what-if", whatIfView()],
  ["plan", planView()],
  ["jobs", jobListView()],
]);
const job = jobView();
const views = [...tabs.values(), job];
let current;

function route() {
  const [named, id] = location.hash.replace(/^#\/?/, "").split("/");
  const tab = tabs.has(named) ? named : "what-if";
  current?.leave?.();
  current = id ? job : tabs.get(tab);
  for (const view of views) view.element.hidden = view !== current;
  for (const link of document.querySelectorAll("nav a")) {
    link.ariaCurrent = link.hash === `#/${tab}` ? "page" : null;
    if (link.ariaCurrent) document.title = `${link.textContent} · Sublease`;
  }
  current.enter({ tab, id });
}

document.querySelector("main").append(...views.map((view) => view.element));
mountKeyPanel(() => {
  for (const view of views) view.forget?.();
  route();
});
addEventListener("hashchange", () => {
  route();
  scrollTo(0, 0);
  current.element.querySelector("h1").focus({ preventScroll: true });
});
route();
