// Compiles the project into dist/. It is plain JavaScript because it runs before anything is compiled.
const { execFileSync } = require("node:child_process");
const { chmodSync, copyFileSync, mkdirSync, readdirSync, rmSync, writeFileSync } = require("node:fs");
const { dirname, join } = require("node:path");
const sdkShapes = require("./sdkShapes");
const vendor = require("./vendor");

const root = join(__dirname, "..");
const dist = join(root, "dist");

rmSync(dist, { recursive: true, force: true });
execFileSync(process.execPath, [require.resolve("typescript/bin/tsc"), "--noCheck"], { cwd: root, stdio: "inherit" });
vendor(root, dist);
chmodSync(join(dist, "cli/bin.js"), 0o755);
// Beside the source too, which the tests load.
const shapes = JSON.stringify(sdkShapes());
for (const base of [root, dist]) writeFileSync(join(base, "components/pipeline/shapes.generated.json"), shapes);
const programFiles = readdirSync(join(root, "offline/program"), { recursive: true });
for (const path of [
  ...programFiles.filter((file) => file.endsWith(".py")).map((file) => join("offline/program", file)),
  "analysis/tables.json",
  "bundle/files/launcher.py",
  "bundle/packages/interpreter/assemble.py",
  "offline/local/yarn/StartYarn.java",
  "offline/local/FetchJars.java",
]) {
  mkdirSync(dirname(join(dist, path)), { recursive: true });
  copyFileSync(join(root, path), join(dist, path));
}
for (const name of ["check.yml", "preview.yml", "deploy.yml"]) {
  copyFileSync(join(root, ".github/workflows", name), join(dist, "cli/init", name));
}
require(join(dist, "scripts/schema/generate"))
  .generate()
  // Last, so that its presence shows a whole build.
  .then(() => copyFileSync(join(root, "components/job/empty"), join(dist, "components/job/empty")));
