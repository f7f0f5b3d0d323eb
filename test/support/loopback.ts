// Microsoft's real clients, against a server on loopback that answers in Azure's place.
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";
import { createDefaultHttpClient } from "@azure/core-rest-pipeline";

export type Reply = [status: number, body?: unknown, headers?: object] | "hang up";

/** `answer` gets each request, and a function that does what Ctrl-C does. */
export async function onLoopback(
  command: (connection, signal: AbortSignal) => Promise<number>,
  answer: (request, interrupt: () => void) => Reply,
  token = "test",
) {
  const requests = [];
  const controller = new AbortController();
  const server = createServer(async (incoming, response) => {
    const { pathname: path, searchParams } = new URL(`http://localhost${incoming.url}`);
    const request = {
      method: incoming.method,
      path,
      route: path.split("/").at(-1),
      query: Object.fromEntries(searchParams),
      origin: `https://${incoming.headers.host}`,
      token: incoming.headers.authorization,
      body: JSON.parse((await text(incoming)) || "{}"),
    };
    requests.push(request);
    const reply = answer(request, () => controller.abort());
    if (reply === "hang up") return void incoming.socket.destroy();
    response
      .writeHead(reply[0], { "content-type": "application/json", ...reply[2] })
      .end(typeof reply[1] === "string" ? reply[1] : JSON.stringify(reply[1]));
  }).listen(0, "127.0.0.1");
  await once(server, "listening");

  // The clients send a token only to https, so the scheme changes at the last step.
  const http = createDefaultHttpClient();
  async function sendRequest(request) {
    if (new URL(request.url).hostname !== "127.0.0.1") throw new Error(`A test must not reach ${request.url}`);
    const plain = { ...request, url: request.url.replace(/^https/, "http"), allowInsecureConnection: true };
    return { ...(await http.sendRequest(plain)), request };
  }
  const connection = {
    credential: { getToken: async () => ({ token, expiresOnTimestamp: Date.now() + 3_600_000 }) },
    clientOptions: {
      endpoint: `https://127.0.0.1:${(server.address() as AddressInfo).port}`,
      httpClient: { sendRequest },
      retryOptions: { retryDelayInMs: 1, maxRetryDelayInMs: 1 },
    },
    pollInterval: 10,
  };
  const lines = [];
  const spies = (["log", "error"] as const).map((method) =>
    jest.spyOn(console, method).mockImplementation((line) => lines.push(line)),
  );
  const outcome = await command(connection, controller.signal).catch((error) => error.message);
  spies.forEach((spy) => spy.mockRestore());
  server.close().closeAllConnections();
  return { outcome, output: lines.join("\n"), requests };
}

export const throttled: Reply = [
  429,
  { error: { code: "TooManyRequests", message: "Slow down" } },
  { "retry-after": "1" },
];
export const broken: Reply = [500, { error: { code: "InternalError", message: "Oops" } }];
export const forbidden: Reply = [403, { error: { code: "AuthorizationFailed", message: "Not for you" } }];
export const notFound: Reply = [404, { error: { code: "NotFound", message: "No such thing" } }];
