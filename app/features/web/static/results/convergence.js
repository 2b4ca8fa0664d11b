// The path of stochastic gradient descent.

import { line, lineChart } from "../charts.js";
import { h } from "../dom.js";
import { count, fourDigits, plural } from "../format.js";

/** `direct` is the same scenario solved without SGD, if it was. */
export function convergence({ trace, iterations, converged, reserved_continuous, confidence_interval }, direct) {
  const [low, high] = confidence_interval.map(fourDigits);
  const summary = `After ${plural(iterations, "step")}, stochastic gradient descent ${converged ? "settles" : "has not converged, and stands"} at ${fourDigits(reserved_continuous)} PRBs (95% interval ${low} to ${high}).`;
  const path = (name) => trace.map((point) => [point.iteration, point[name]]);
  const series = [line("Average", "reserved", path("average"), { order: 0 }), line("Iterate", "faint", path("reserved"), { borderWidth: 1, order: 2 })];
  if (direct) series.push(line("Direct answer", "on-demand", [1, iterations].map((step) => [step, direct.reserved_continuous]), { borderDash: [6, 4] }));
  return [
    h("p.note", summary, direct && ` The direct method gives ${fourDigits(direct.reserved_continuous)}. Both treat PRBs as divisible here.`),
    lineChart({
      x: ["Step", { whole: true }],
      y: ["PRBs reserved"],
      series,
      summary,
      columns: { Step: (point) => count(point.iteration), Iterate: (point) => fourDigits(point.reserved), Average: (point) => fourDigits(point.average) },
      rows: trace,
    }),
  ];
}
