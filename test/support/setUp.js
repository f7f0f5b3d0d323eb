const { execFileSync } = require("node:child_process");
const { mkdtempSync, realpathSync, rmSync } = require("node:fs");
const { tmpdir } = require("node:os");
const { join } = require("node:path");

module.exports = () => {
  // Many tests run the built library, so it is built again first if any source is newer.
  execFileSync(process.execPath, [require.resolve("../../scripts/bootstrap")], { stdio: "inherit" });

  const scratch = realpathSync(mkdtempSync(join(tmpdir(), "spark-pipeline-test-")));
  process.env.TEST_SCRATCH = scratch;
  process.once("exit", () => rmSync(scratch, { recursive: true, force: true }));
};
