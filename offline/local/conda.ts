import { join } from "node:path";
import { runWithRattler } from "../../bundle";
import { cachedSync } from "../../support/cache";

/**
 * Gives the folder into which these packages of conda-forge's are installed.
 *
 * @param specifications The list may start with `--no-deps`.
 * @param finish Changes a new install, before it is first used.
 */
export function ensureConda(
  name: string,
  description: string,
  specifications: string[],
  finish?: (folder: string) => void,
): string {
  return cachedSync(name, `Installing ${description} from conda-forge`, (folder) => {
    runWithRattler(join(__dirname, "conda.py"), [folder, ...specifications]);
    finish?.(folder);
  });
}
