// npm run docs [-- --check]: writes the manual's reference pages from the source, or checks that they are up to date.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { format, resolveConfig } from "prettier";
import { runMain, UserError } from "../support/errors";
import { argumentsPage } from "./reference/argumentsPage";
import { checksPage } from "./reference/checksPage";
import { mistakePicture } from "./reference/mistakePicture";
import { ROOT } from "../sandbox/root";

const PAGES = { "docs/arguments.md": argumentsPage, "docs/checks.md": checksPage, "docs/mistake.svg": mistakePicture };

runMain(async () => {
  for (const [name, generate] of Object.entries(PAGES)) {
    const filepath = join(ROOT, name);
    const text = generate();
    const page = name.endsWith(".md") ? await format(text, { ...(await resolveConfig(filepath)), filepath }) : text;
    if (!process.argv.includes("--check")) {
      writeFileSync(filepath, page);
    } else if (readFileSync(filepath, "utf8") !== page) {
      throw new UserError(`${name} is not what the source says. Run: npm run docs`);
    }
  }
  return 0;
});
