// What the list of jobs and a job's own page both show.

import { call } from "../api.js";
import { h } from "../dom.js";
import { capitalised, count, duration, percent } from "../format.js";
import { jobPath } from "../jobs.js";

export const badge = (job) => h(`span.badge.${job.status}`, capitalised(job.status));

export const titleOf = (job) => (job.name ? h("bdi", job.name) : capitalised(job.kind));

/** For a job that has not ended. */
export function progressText({ status, progress, queue_position: place, seconds_left: left }) {
  const state = status === "queued" && place ? `Number ${count(place)} in the queue` : `${percent(progress)} done`;
  return `${state}, ${left == null ? "waiting for a worker" : `about ${duration(left)} left`}…`;
}

export const cancel = (job) => call("POST", `${jobPath(job.id)}/cancel`);
