import { execFileSync } from "node:child_process";
import { mkdirSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { folder, SESSION, wheel, write } from "../support/files";
import { descendants, survivors } from "../support/processes";
import { program, project } from "../support/project";
import { start } from "../support/session";

const WAITING = /Waiting for a save.*\n/;
const job = (text: string) => `${SESSION}import sys, words\nprint("says", ${text}, words.WORD, *sys.argv[1:])\n`;
/** What the jobs printed. */
const said = (text: string) => [...text.matchAll(/^says (.*)/gm)].map(([, line]) => line);

test("each kind of save runs what it has changed, and leaves it alive", async () => {
  const wheels = folder({ ...(await wheel("tides", "1")), ...(await wheel("tides", "2")) });
  // The jobs are beside the project, and the requirements beside the jobs.
  const code = folder({
    "a/main.py": job('"a"'),
    "a/words.py": 'WORD = "one"',
    "b/main.py": job('"b", __import__("tides").VERSION'),
    "b/words.py": 'WORD = "one"',
    "c/main.py": job('"c"'),
    "c/words.py": 'WORD = "one"',
    "requirements.txt": `${wheels}/tides-1-py3-none-any.whl`,
  });
  const index = (argument: string) =>
    program(`const job = (name, more) => ({ path: "${code}/" + name, entryFilePath: "main.py", retries: 2, ...more });
    new SparkPipeline("sales", { resourceGroupName, keepReleases: true, jobs: {
      a: job("a"),
      b: job("b", { dependsOn: ["a"], python: { requirementsFile: "../requirements.txt" } }),
      c: job("c", { arguments: [${argument}] }),
    } });`);
  const cwd = project({ "index.js": index('"x"') });
  const watch = start(["run", "--local", "--watch"], cwd);
  const after = async (root: string, tree) => {
    write(root, tree);
    return watch.readUntil(WAITING);
  };
  expect(said(await watch.readUntil(WAITING))).toEqual(["a one", "b 1 one", "c one x"]);

  // A module, as an editor saves it that renames a new file over the old one.
  write(code, { "a/words.py~": 'WORD = "two"' });
  renameSync(join(code, "a/words.py~"), join(code, "a/words.py"));
  expect(said(await watch.readUntil(WAITING))).toEqual(["a two", "b 1 one"]);

  const broken = await after(code, { "a/words.py": "WORD = (" });
  expect(broken.match(/SyntaxError/g)).toHaveLength(1);
  expect(broken).toMatch(new RegExp(`File "${code}/a/words.py", line 1[^]*b: Skipped[^]*\\[syntax-error\\]`));
  expect(broken.match(/a: InProgress/g)).toHaveLength(1);
  expect(said(await after(code, { "a/words.py": 'WORD = "three"' }))).toEqual(["a three", "b 1 one"]);

  const requirement = { "requirements.txt": `${wheels}/tides-2-py3-none-any.whl` };
  expect(said(await after(code, requirement))).toEqual(["b 2 one"]);

  expect(await after(cwd, { "index.js": index('"y" "') })).toMatch(/error: .*\[program-failed\]/s);
  expect(said(await after(cwd, { "index.js": index('"y"') }))).toEqual(["c one y"]);

  // A new package, and then a file in it.
  mkdirSync(join(code, "c/more"));
  const withPackage = { "c/more/__init__.py": 'WORD = "new"', "c/words.py": "from more import WORD" };
  expect(said(await after(code, withPackage))).toEqual(["c new y"]);
  expect(said(await after(code, { "c/more/__init__.py": 'WORD = "newer"' }))).toEqual(["c newer y"]);
  rmSync(join(code, "c/more"), { recursive: true });
  expect(await watch.readUntil(WAITING)).toContain("No module named 'more'");

  // A save during a run stops that run.
  write(code, { "c/words.py": 'import time\nprint("asleep")\ntime.sleep(600)' });
  await watch.readUntil(/asleep/);
  const restarted = await after(code, { "c/words.py": 'WORD = "awake"' });
  expect([restarted.includes("Stopped, because a file was saved."), said(restarted)]).toEqual([true, ["c awake y"]]);

  const started = descendants(watch.child.pid);
  watch.child.kill("SIGINT");
  expect([await watch.exitCode, await survivors(started)]).toEqual([0, []]);
});

test("it outlasts a program that is wrong from the start, and keeps to the jobs that --job names", async () => {
  const index = (entry: string) =>
    program(`jobs.etl.entryFilePath = "${entry}"; jobs.other = { ...jobs.etl, arguments: ["other"] };
    new SparkPipeline("sales", { resourceGroupName, jobs });`);
  const cwd = project({ "index.js": index("daily.py"), "job/words.py": 'WORD = "one"' });
  const watch = start(["run", "--local", "--watch", "--job", "etl"], cwd);
  expect(await watch.readUntil(WAITING)).toContain("daily.py");
  write(cwd, { "job/daily.py": job('"daily"') });
  expect(said(await watch.readUntil(WAITING))).toEqual(["daily one"]);
});

test("after 100 runs, it takes no more memory than it did in the first 40", async () => {
  const code = (run: number) =>
    `${SESSION}print("says", spark.range(${run}).selectExpr("sum(id * ${run})").cache().count(), ${run})`;
  const cwd = project({
    "index.js": program('new SparkPipeline("sales", { resourceGroupName, jobs });'),
    "job/main.py": code(0),
  });
  const watch = start(["run", "--local", "--watch"], cwd);
  const kilobytes = (pid: number) => Number(execFileSync("ps", ["-o", "rss=", "-p", `${pid}`], { encoding: "utf8" }));
  const samples = [];
  for (let run = 1; run <= 100; run++) {
    write(cwd, { "job/main.py": code(run) });
    await watch.readUntil(new RegExp(`says 1 ${run}\\n[^]*Run of sales: Succeeded`));
    const jvms = descendants(watch.child.pid).filter(({ command }) => /java .*SparkSubmit/.test(command));
    expect(jvms.length).toBeLessThanOrEqual(1);
    samples.push(kilobytes(watch.child.pid) + (run % 40 > 0 ? kilobytes(jvms[0].pid) : 0));
  }
  expect(Math.max(...samples.slice(40))).toBeLessThan(1.25 * Math.max(...samples.slice(0, 40)));
}, 900_000);
