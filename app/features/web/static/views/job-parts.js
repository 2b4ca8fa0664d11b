// What the list of jobs and a job's own page both show.

import { call } from "../api.js";
import { h } from "../dom.js";
import { capitalised } from "../format.js";
import { jobPath } from "../jobs.js";

export const badge = (job) => h(`span.badge.${job.status}`, capitalised(job.status));

export const cancel = (job) => call("POST", `${jobPath(job.id)}/cancel`);
