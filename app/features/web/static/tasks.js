// Work that newer work can supersede.

import { Problem } from "./api.js";

export const TYPING_PAUSE_MS = 400;

/** Runs `work`, and gives a Problem to `onProblem` unless `signal` was aborted meanwhile. */
export async function attempt(work, onProblem, signal) {
  try {
    await work(signal);
  } catch (error) {
    if (signal?.aborted) return;
    if (!(error instanceof Problem)) throw error;
    onProblem(error);
  }
}

/** Each run aborts the one before, so a slow answer never replaces a newer one. */
export class Latest {
  #controller;

  run(work, onProblem) {
    this.stop();
    this.#controller = new AbortController();
    return attempt(work, onProblem, this.#controller.signal);
  }

  stop() {
    this.#controller?.abort();
  }
}

export async function pause(milliseconds, signal) {
  await new Promise((resolve) => setTimeout(resolve, milliseconds));
  signal.throwIfAborted();
}
