// The page's end of a worker.

/** @import { jobs } from "./jobs.js" */

/**
 * @typedef {object} Request
 * @property {{ job: string, argument: unknown }} message
 * @property {(result: any) => void} resolve
 * @property {(error: Error) => void} reject
 */

/** How long a request waits for an outdated one. Starting a new worker takes a fraction of this. */
const PATIENCE_MILLISECONDS = 1000;

/** Runs one job at a time, and of those that wait only the latest. */
export class Engine {
  /** @type {Worker | undefined} */
  #worker;
  /** @type {Request | undefined} */
  #running;
  /** @type {Request | undefined} */
  #waiting;
  /** @type {ReturnType<typeof setTimeout> | undefined} */
  #patience;

  /**
   * The job's result, or undefined if a later request has taken its place.
   * @template {keyof typeof jobs} J
   * @param {J} job
   * @param {Parameters<(typeof jobs)[J]>} parameters
   * @returns {Promise<Awaited<ReturnType<(typeof jobs)[J]>> | undefined>}
   */
  ask(job, ...parameters) {
    return new Promise((resolve, reject) => {
      this.#waiting?.resolve(undefined);
      this.#waiting = { message: { job, argument: parameters[0] }, resolve, reject };
      if (this.#running) {
        this.#patience ??= setTimeout(() => this.#abandon(), PATIENCE_MILLISECONDS);
      } else {
        this.#next();
      }
    });
  }

  /** Ends the worker. The next job starts another. */
  close() {
    this.#worker?.terminate();
    this.#worker = undefined;
  }

  #next() {
    clearTimeout(this.#patience);
    this.#patience = undefined;
    this.#running = this.#waiting;
    this.#waiting = undefined;
    if (this.#running) {
      (this.#worker ??= this.#start()).postMessage(this.#running.message);
    }
  }

  #start() {
    const worker = new Worker(new URL("./worker.js", import.meta.url), { type: "module" });
    worker.onmessage = ({ data }) => {
      if (worker !== this.#worker) {
        return;
      }
      if ("error" in data) {
        this.#fail(data.error);
      } else {
        this.#running?.resolve(data.result);
        this.#next();
      }
    };
    worker.onerror = (event) => {
      if (worker === this.#worker) {
        this.#fail(event.message ?? "the page's code did not load; it must be served over HTTP");
      }
    };
    return worker;
  }

  /**
   * The error may have been a crash, so the worker goes too.
   * @param {string} message
   */
  #fail(message) {
    this.close();
    this.#running?.reject(new Error(message));
    this.#next();
  }

  /** WebAssembly cannot be interrupted, except by ending its worker. */
  #abandon() {
    this.close();
    this.#running?.resolve(undefined);
    this.#next();
  }
}
