// Installs and builds what is missing or stale, then runs the compiled script that its first argument names.
const { spawnSync } = require("node:child_process");
const { readdirSync, statSync } = require("node:fs");
const { join } = require("node:path");

const root = join(__dirname, "..");
const modified = (path) => statSync(join(root, path), { throwIfNoEntry: false })?.mtimeMs ?? 0;

function step(title, command, args) {
  console.error(title);
  const { status } = spawnSync(command, args, {
    cwd: root,
    stdio: ["ignore", 2, 2],
    shell: command === "npm" && process.platform === "win32",
  });
  if (status !== 0) process.exit(1);
}

function newestSource() {
  const { include } = require("../tsconfig.json");
  const folders = [...include.filter((name) => !["index.ts", "stacks"].includes(name)), "python", ".github/workflows"];
  const files = folders.flatMap((folder) =>
    readdirSync(join(root, folder), { recursive: true }).map((file) => join(folder, file)),
  );
  // A folder's own time shows that a file in it was deleted.
  return Math.max(...["index.ts", "tsconfig.json", "package.json", ...folders, ...files].map(modified));
}

if (parseInt(process.versions.node) < 20) {
  console.error(`This project needs Node 20 or later, and this is ${process.version}.`);
  process.exit(1);
}
if (modified("node_modules/.package-lock.json") < modified("package-lock.json")) {
  step("Installing the npm packages, which takes a minute or two", "npm", [
    "ci",
    "--include=dev",
    "--ignore-scripts",
    "--loglevel=error",
  ]);
}
if (modified("dist/components/job/empty") < newestSource()) step("Compiling", process.execPath, ["scripts/build.js"]);

const [script] = process.argv.splice(2, 1);
if (script) require(join(root, "dist", script));
