// Following a job to its end.

import { call, Problem } from "./api.js";

export const jobPath = (id) => `v1/jobs/${encodeURIComponent(id)}`;

export const isUnfinished = (job) => job.status === "queued" || job.status === "running";

export async function follow(job, signal, onProgress) {
  while (isUnfinished(job)) {
    signal.throwIfAborted();
    onProgress(job);
    job = await call("GET", `${jobPath(job.id)}?wait=1`, { signal });
  }
  signal.throwIfAborted();
  return job;
}

/** The result of a job that is then deleted, so that trying values does not fill the list. */
export async function draft(path, body, signal, onProgress) {
  signal.throwIfAborted();
  // This call is never aborted: without its id, the job could not be stopped.
  const accepted = await call("POST", path, { body });
  // If the server is gone, the job stays until it expires.
  const discard = () => call("DELETE", jobPath(accepted.id), { keepalive: true }).catch(() => {});
  addEventListener("pagehide", discard);
  try {
    const job = await follow(accepted, signal, onProgress);
    if (job.error) throw new Problem(job.error.status, job.error.errors);
    if (!job.result) throw new Problem(0, [{ cause: "The calculation was cancelled.", remedy: "Try again." }]);
    return job.result;
  } finally {
    removeEventListener("pagehide", discard);
    discard();
  }
}
