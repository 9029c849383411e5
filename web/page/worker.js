// Runs one job for each message, and answers with its result or its error.

import { jobs } from "./jobs.js";

/** @param {MessageEvent<{ job: keyof typeof jobs, argument: never }>} message */
onmessage = async ({ data: { job, argument } }) => {
  try {
    const result = await jobs[job](argument);
    // Copying a large picture would hold up the page.
    const transfer = result && "levels" in result ? result.levels.map(({ cells }) => cells.buffer) : [];
    postMessage({ result }, { transfer });
  } catch (error) {
    postMessage({ error: error instanceof Error ? error.message : String(error) });
  }
};
