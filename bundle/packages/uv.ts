import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { cachedSync } from "../../support/cache";
import { UserError } from "../../support/errors";
import { which } from "../../support/processes";
import { maskCredentials } from "../../support/secrets/mask";
import { MINUTE } from "../../support/time";

const UV_VERSION = "0.13.15";
const INSTALL_TIMEOUT = 15 * MINUTE;

/** Returns the path of uv. If there is none on the PATH, pip installs a pinned version from the user's own index. */
export function ensureUv(): string {
  return which("uv") ?? ensurePinnedUv();
}

export function ensurePinnedUv(): string {
  const folder = cachedSync(`uv-${UV_VERSION}`, `Installing uv ${UV_VERSION}`, installUv);
  return join(folder, "bin", process.platform === "win32" ? "uv.exe" : "uv");
}

function installUv(folder: string): void {
  const python = which("python3") ?? which("py") ?? which("python");
  if (!python) throw new UserError("This needs uv, and there is no Python to set it up with. Install uv.");

  const args = ["-m", "pip", "install", "--no-deps", "--only-binary", ":all:", "--target", folder, `uv==${UV_VERSION}`];
  const { status, stderr } = spawnSync(python, args, { encoding: "utf8", timeout: INSTALL_TIMEOUT });
  if (status === 0) return;

  const lastLine = stderr?.trim().split("\n").at(-1) ?? "";
  const cause = maskCredentials(lastLine);
  throw new UserError(`This needs uv, and pip could not get it. Check the network, or install uv. ${cause}`);
}
