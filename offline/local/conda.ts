import { join } from "node:path";
import { runWithRattler } from "../../bundle";
import { cachedSync } from "../../support/cache";

/** Gives the folder into which these packages of conda-forge's are installed. The list may start with `--no-deps`. */
export function ensureConda(name: string, description: string, specifications: string[]): string {
  return cachedSync(name, `Installing ${description} from conda-forge`, (folder) =>
    runWithRattler(join(__dirname, "conda.py"), [folder, ...specifications]),
  );
}
