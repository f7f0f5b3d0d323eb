import { readFileSync } from "node:fs";
import { join } from "node:path";
import { scheduledTime } from "spark-pipeline";
import { folder, SESSION } from "../support/files";
import { command, program, project } from "../support/project";

const IN_PRAGUE = { timeZone: "Europe/Prague" };
const nightly = {
  schedule: { cron: "30 2 * * *", ...IN_PRAGUE },
  parameters: { day: scheduledTime("yyyy-MM-dd", IN_PRAGUE) },
};
const SPRING = ["2026-03-28", "2026-03-29", "2026-03-30"];

test("--local gives each date once across a change of the clocks, and then only the one that failed, once for two commands", async () => {
  const notes = folder({ broken: "" });
  const cwd = project({
    "job/main.py": `import os, sys  # noqa
open(sys.argv[2] + "/days", "a").write(sys.argv[1] + " ")
if sys.argv[1] == "${SPRING[1]}" and os.path.exists(sys.argv[2] + "/broken"):
    os.remove(sys.argv[2] + "/broken")
    sys.exit(1)
if sys.argv[1] == "${SPRING[0]}":
${SESSION.replace(/^(?=.)/gm, "    ")}`,
    "index.js": program(`jobs.etl.arguments = [parameter("day"), "${notes}"];
      new SparkPipeline("sales", { resourceGroupName, jobs, parameters: { day: { type: "String" } }, triggers: ${JSON.stringify({ nightly })} });`),
  });
  const run = (...flags: string[]) =>
    command(["backfill", "--local", "--from", SPRING[0], "--to", SPRING[2], ...flags], cwd);
  const days = () => readFileSync(join(notes, "days"), "utf8").trim().split(" ");
  expect([(await run("--yes")).code, days()]).toEqual([1, SPRING]);
  expect((await run("--dry-run")).stdout).toMatch(
    /^2026-03-28 02:30 day=2026-03-28: succeeded\n2026-03-29 03:30 day=2026-03-29: to start\n2026-03-30 02:30 .*: succeeded\n/,
  );
  const twoAtOnce = await Promise.all([run("--yes"), run("--yes")]);
  expect([twoAtOnce.map(({ code }) => code), days()]).toEqual([
    [0, 0],
    [...SPRING, SPRING[1]],
  ]);
});
