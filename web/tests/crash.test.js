// A crash ends the module for good, so this test has a process of its own.

import assert from "node:assert/strict";
import { test } from "node:test";

import { algorithms } from "../lib/index.js";
import { withModule } from "../lib/module.js";

test("a trap fails its own call, those that wait and those that follow", async () => {
  const waiting = withModule(() => new Promise(() => {}));
  const trapping = withModule(() => {
    throw new WebAssembly.RuntimeError("unreachable");
  });
  const stopped = /wirethin has stopped .* load it again/;
  await Promise.all([assert.rejects(waiting, stopped), assert.rejects(trapping, stopped)]);
  await assert.rejects(algorithms(), stopped);
});
