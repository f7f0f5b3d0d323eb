// What a command keeps, prints or leaves behind, and what it does when its cache is at fault.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import fc from "fast-check";
import { ensureUv } from "../../bundle";
import { ROOT } from "../../sandbox/root";
import { runProcess } from "../../support/processes";
import { createMasker } from "../../support/secrets/mask";
import { folder, SESSION, wheel } from "../support/files";
import { SEED } from "../support/mocks";
import { command, program, project } from "../support/project";

const BIN = join(ROOT, "dist/cli/bin.js");
const sales = (job: string, args = "") =>
  program(`Object.assign(jobs.etl, ${job}); new SparkPipeline("sales", { resourceGroupName, jobs, ${args} });`);
const filesWith = (text: string, ...roots: string[]) =>
  roots
    .flatMap((root) => readdirSync(root, { recursive: true, withFileTypes: true }))
    .filter((entry) => entry.isFile() && readFileSync(join(entry.parentPath, entry.name), "latin1").includes(text))
    .map(({ name }) => name);

/** Kills a command with SIGKILL once something has happened. */
async function killWhen(hasHappened: () => boolean, args: string[], cwd: string, env: object) {
  const child = spawn(process.execPath, [BIN, ...args], {
    cwd,
    env: { ...process.env, ...env },
    detached: true,
    stdio: "ignore",
    timeout: 120_000,
  });
  const exit = once(child, "exit");
  while (!hasHappened() && child.exitCode === null) await sleep(50);
  process.kill(-child.pid, "SIGKILL");
  await exit;
}

test("a secret is masked in each way that Python prints it", () => {
  const characters = fc.constantFrom(..."aZ0 !()*'\"\\/+%~&=\t\u00a0\u200bé€😀");
  const secrets = [
    "Tr0ut!(x) é",
    ...fc.sample(fc.string({ unit: characters, maxLength: 8 }), { ...SEED, numRuns: 200 }).map((text) => `qq${text}qq`),
  ];
  const script = `import json, sys
from urllib.parse import quote, quote_plus
forms = [quote, quote_plus, lambda s: quote(s, safe=""), json.dumps, repr, lambda s: repr(s.encode()), lambda s: repr(s + "'\\"")]
print(json.dumps([[form(secret) for form in forms] for secret in json.load(sys.stdin)]))`;
  const printed = JSON.parse(
    String(execFileSync("python3", ["-X", "utf8", "-c", script], { input: JSON.stringify(secrets) })),
  );
  const unmasked = secrets.flatMap((secret, index) =>
    printed[index].filter((text) => !createMasker([secret])(text).includes("[secret]")),
  );
  expect(unmasked).toEqual([]);
});

test("a killed run keeps no secret of -p or of a job's variables, and resuming asks for them again", async () => {
  const [marks, temporary] = [folder(), folder()];
  const text = '{ type: "String" }';
  const cwd = project({
    "job/main.py": `import os, time  # noqa\nopen("${marks}/started", "w").write(os.environ["DB"])\ntime.sleep(60)\n`,
    "index.js": sales(
      '{ env: { DB: parameter("dbPassword") }, arguments: [parameter("url")] }',
      `parameters: { dbPassword: ${text}, url: ${text} }`,
    ),
  });
  const flags = ["run", "--local", "-p", "dbPassword=zq9one", "-p", "url=https://ann:zq9two@db"];
  await killWhen(() => filesWith("zq9one", marks).length > 0, flags, cwd, { TMPDIR: temporary });
  const { stderr } = await command(["run", "--local", "--resume"], cwd, { env: { TMPDIR: temporary } });
  expect([stderr, filesWith("zq9", join(cwd, ".spark-pipeline"), temporary)]).toEqual([
    expect.stringContaining("Add -p dbPassword=VALUE -p url=VALUE"),
    [],
  ]);
});

test("an index's login that a killed command left is gone after the next", async () => {
  const [bin, temporary] = [folder({ uv: "#!/bin/sh\nexec sleep 60\n" }), folder()];
  chmodSync(join(bin, "uv"), 0o755);
  const cwd = project({
    "job/main.py": SESSION,
    "index.js": sales('{ python: { requirements: ["-i http://ann:zq9@127.0.0.1:1/", "a"] } }'),
  });
  const env = { TMPDIR: temporary, PATH: `${bin}:${process.env.PATH}` };
  await killWhen(() => filesWith("zq9", temporary).length > 0, ["check"], cwd, env);
  expect(filesWith("zq9", temporary)).toEqual(["requirements.txt"]);
  // The program's own process takes a moment to end after the command.
  for (let attempt = 0; attempt < 30 && readdirSync(temporary).length > 0; attempt++)
    await command(["--version"], cwd, { env });
  expect(readdirSync(temporary)).toEqual([]);
});

describe("the cache", () => {
  let cwd: string;
  const cache = folder();
  beforeAll(async () => {
    const wheels = folder(await wheel("tides", "1.0", { "tides/data": Buffer.alloc(300_000, "abcdefg") }));
    cwd = project({
      "job/main.py": SESSION,
      "index.js": sales(`{ python: { requirements: ["--no-index", "-f ${wheels}", "tides"] } }`),
    });
  });

  /** Runs `check` with something mounted on the cache, since file modes do not stop root. That takes Linux. */
  const checkWith = async (mount: string) => {
    const env = { SPARK_PIPELINE_CACHE: cache, PATH: `${dirname(ensureUv())}:${process.env.PATH}` };
    const script = `${mount} "$SPARK_PIPELINE_CACHE" && exec "$@"`;
    return runProcess("unshare", ["-rm", "sh", "-c", script, "sh", process.execPath, BIN, "check"], {
      cwd,
      env,
      timeout: 120_000,
    });
  };
  const READ_ONLY = 'mount --bind -o ro "$SPARK_PIPELINE_CACHE"';

  test.each([
    [READ_ONLY, "cannot be written to (EROFS)"],
    ["mount -t tmpfs -o size=64k full", "is on a full disk"],
  ])("after %s is named, with its variable", async (mount, cause) => {
    expect((await checkWith(mount)).stdout).toContain(
      `The cache ${cache} ${cause}. Mend that, or set SPARK_PIPELINE_CACHE`,
    );
  });

  test("may be read-only once it is warm", async () => {
    expect(await checkWith("true")).toMatchObject({ code: 0 });
    expect(await checkWith(READ_ONLY)).toMatchObject({ code: 0, stdout: expect.stringContaining("tides 1.0") });
  });
});
