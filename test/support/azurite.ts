import { spawn } from "node:child_process";
import { ensureAzurite } from "../../sandbox/realParts/install";
import { folder } from "./files";

const FLAGS = ["--inMemoryPersistence", "--skipApiVersionCheck", "--disableTelemetry", "--silent", "--loose"];

/** Starts Microsoft's emulator of Blob storage on loopback. With the port 0, it takes any that is free. */
export async function startAzurite(port: number, env = {}) {
  const args = [await ensureAzurite(), "--blobHost", "127.0.0.1", "--blobPort", String(port), ...FLAGS];
  const child = spawn(process.execPath, args, { cwd: folder(), env, timeout: 900_000 });
  const url = await new Promise<string>((resolve, reject) => {
    child.stdout.on("data", (line) => /listens on \S/.test(line) && resolve(/listens on (\S+)/.exec(line)[1]));
    child.on("exit", () => reject(new Error(`Azurite could not listen on port ${port}`)));
  });
  return { url, stop: () => child.kill("SIGKILL") };
}
