// Serves a folder to this machine alone: `node serve.js FOLDER [PORT]`. Any static server would do as well.

import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { extname, join } from "node:path";
import { fileURLToPath } from "node:url";

/** @type {Record<string, string | undefined>} */
const TYPES = {
  ".css": "text/css",
  ".html": "text/html",
  ".js": "text/javascript",
  ".png": "image/png",
  ".svg": "image/svg+xml",
  ".wasm": "application/wasm",
};

/**
 * @param {string} folder
 * @param {number} port With 0, any that is free.
 * @returns {Promise<{ url: string, close: () => void }>}
 */
export function serve(folder, port = 0) {
  const server = createServer(async (request, response) => {
    try {
      // Parsing resolves each `..`, and nothing is decoded afterwards, so the path stays in the folder.
      const { pathname } = new URL(request.url ?? "/", "http://localhost");
      const path = join(folder, pathname.replace(/\/$/, "/index.html"));
      const body = await readFile(path);
      response
        .writeHead(200, { "Content-Type": TYPES[extname(path)] ?? "application/octet-stream" })
        .end(body);
    } catch {
      response.writeHead(404).end("Not found");
    }
  });
  return new Promise((resolve, reject) => {
    server.on("error", reject).listen(port, "127.0.0.1", () => {
      const address = /** @type {import("node:net").AddressInfo} */ (server.address());
      resolve({
        url: `http://127.0.0.1:${address.port}/`,
        close: () => server.close().closeAllConnections(),
      });
    });
  });
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const [folder, port = "8000"] = process.argv.slice(2);
  try {
    const { url } = await serve(folder, Number(port));
    console.log(`The page is at ${url} until you press Ctrl-C.`);
  } catch (error) {
    console.error(`Port ${port} cannot be used (${error}). Give another, as in: scripts/web serve 8080`);
    process.exitCode = 1;
  }
}
