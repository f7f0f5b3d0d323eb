import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parseDocument } from "yaml";
import { cacheFolder, cacheKey } from "../support/cache";
import { UserError } from "../support/errors";
import { readText } from "../support/textFile";
import { ROOT } from "./root";
import { Sandbox } from "./sandbox";

/** Captures the stack's name in `Pulumi.dev.yaml`. */
const STACK_CONFIG_FILE = /^Pulumi\.(.+)\.yaml$/;

/** This checkout's Pulumi project, in a sandbox. */
export interface SandboxedProject {
  sandbox: Sandbox;
  /** Where to run Pulumi. */
  cwd: string;
  stacks: string[];
}

/**
 * Opens this checkout's project in a sandbox, and creates its stacks there. Pulumi writes to a stack's config file, so
 * the sandbox gets copies of those files, and links to the rest of the checkout.
 */
export async function openThisProject(
  folder = join(cacheFolder(), `sandbox-${cacheKey(ROOT)}`),
): Promise<SandboxedProject> {
  const sandbox = await Sandbox.open(folder);
  const cwd = join(folder, "project");
  linkProject(cwd);

  const stacks = listStacks();
  for (const stack of stacks) {
    const original = join(ROOT, "stacks", `Pulumi.${stack}.yaml`);
    const copy = join(cwd, `Pulumi.${stack}.yaml`);
    const isNew = !existsSync(copy);
    if (isNew || statSync(original).mtimeMs > statSync(copy).mtimeMs) copyConfig(original, copy);
    if (isNew) {
      const { code, stderr } = await sandbox.pulumi(["stack", "select", "--create", stack], { cwd });
      if (code !== 0) throw new UserError(`Cannot create the stack ${stack} in ${folder}:\n${stderr}`);
    }
  }
  return { sandbox, cwd, stacks };
}

/** Makes a Pulumi project that links to the checkout's program, but reads its stacks' config from its own folder. */
function linkProject(folder: string): void {
  mkdirSync(folder, { recursive: true });
  for (const name of ["stacks", "node_modules", "package.json"]) {
    if (!existsSync(join(folder, name))) symlinkSync(join(ROOT, name), join(folder, name));
  }
  const project = parseDocument(readText(join(ROOT, "Pulumi.yaml")));
  project.delete("stackConfigDir");
  writeFileSync(join(folder, "Pulumi.yaml"), project.toString());
}

function listStacks(): string[] {
  return readdirSync(join(ROOT, "stacks"))
    .map((file) => STACK_CONFIG_FILE.exec(file)?.[1])
    .filter((stack) => stack !== undefined);
}

/** Copies a stack's config values, but keeps the sandbox's own encryption settings. */
function copyConfig(original: string, copy: string): void {
  const document = parseDocument(existsSync(copy) ? readFileSync(copy, "utf8") : "config:\n");
  document.set("config", parseDocument(readText(original)).get("config"));
  writeFileSync(copy, document.toString());
}
