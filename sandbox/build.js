// Compiles the project into dist/. It is plain JavaScript because it runs before anything is compiled.
const { execFileSync } = require("node:child_process");
const { chmodSync, copyFileSync, rmSync } = require("node:fs");
const { join } = require("node:path");

const root = join(__dirname, "..");
const dist = join(root, "dist");

rmSync(dist, { recursive: true, force: true });
execFileSync(process.execPath, [require.resolve("typescript/bin/tsc"), "--noCheck"], { cwd: root, stdio: "inherit" });
chmodSync(join(dist, "cli/bin.js"), 0o755);
// Last, so that its presence shows a whole build.
copyFileSync(join(root, "components/job/empty"), join(dist, "components/job/empty"));
