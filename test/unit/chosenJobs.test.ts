// Which jobs a local run runs, in which order, and what it says of them. A stand-in takes Spark's place.
import fc from "fast-check";
import { parameter, vaultSecret } from "spark-pipeline";
import { showProgress } from "../../runs/progress";
import { folder } from "../support/files";
import { idOf, SEED, simpleJob, withArgs } from "../support/mocks";
import { runArgs } from "../support/run";

const job = (name: string, more = {}) => ({ ...simpleJob, arguments: [name], ...more });
const failing = (...names: string[]) => ({
  run: async ({ arguments: [{ unescaped: name }] }, attempt) => {
    attempt.onOutput(name);
    return names.includes(name) ? `Traceback of ${name} in o${Math.random()}` : undefined;
  },
  close: async () => undefined,
});
const jobs = {
  a: job("a"),
  b: job("b", { dependsOn: ["a"] }),
  c: job("c", { dependsOn: ["b"] }),
  other: job("other"),
  undo: job("undo", { onFailureOf: ["a", "other"] }),
};

test.each([
  [["a", "other"], [], "a other", "Succeeded"],
  [["other", "a"], [], "other a", "Succeeded"],
  [["b", "a", "b"], [], "a b", "Succeeded"],
  [["c", "a"], [], "a c", "Succeeded"],
  [["c", "a"], ["a"], "a", "Failed"],
  [["b+"], [], "b c", "Succeeded"],
  [["a+"], [], "a b c", "Succeeded"],
  [["a+"], ["a"], "a undo", "Failed"],
  [["undo"], [], "undo", "Succeeded"],
  [["undo", "c"], [], "undo c", "Succeeded"],
])("--job %j, where %j fail, runs %s", async (only, failures, ran, status) => {
  const result = await runArgs(withArgs({ jobs }), failing(...failures), { only });
  expect([result.output.join(" "), result.status]).toEqual([ran, status]);
});

test("a chosen job never runs before one that it waits for, directly or not", () =>
  fc.assert(
    fc.asyncProperty(
      fc.array(fc.subarray([0, 1, 2, 3, 4]), { minLength: 6, maxLength: 6 }),
      fc.shuffledSubarray([0, 1, 2, 3, 4, 5], { minLength: 1 }),
      async (candidates, chosen) => {
        const parents = candidates.map((list, index) => list.filter((parent) => parent < index));
        const ancestors = (index: number) => parents[index].flatMap((parent) => [parent, ...ancestors(parent)]);
        const graph = parents.map((list, index) => [
          `j${index}`,
          job(`${index}`, { dependsOn: list.map((n) => `j${n}`) }),
        ]);
        const only = chosen.map((index) => `j${index}`);
        const ran = (await runArgs(withArgs({ jobs: Object.fromEntries(graph) }), failing(), { only })).output.map(
          Number,
        );
        expect(ran.toSorted()).toEqual(chosen.toSorted());
        for (const [position, index] of ran.entries()) {
          expect(ran.slice(position).filter((later) => ancestors(index).includes(later))).toEqual([]);
        }
      },
    ),
    { ...SEED, numRuns: 15 },
  ));

test("a name that no job has gets the nearest, also before a +", () =>
  expect(runArgs(withArgs({ jobs }), failing(), { only: ["othr+"] })).rejects.toThrow(
    'The pipeline has no job "othr". Did you mean "other"?',
  ));

test("a parameter is asked for only if a chosen job takes it", async () => {
  const args = withArgs({
    parameters: { x: { type: "String" } },
    jobs: { a: job("a"), b: job("b", { arguments: [parameter("x")] }) },
  });
  expect((await runArgs(args, failing(), { only: ["a"] })).output).toEqual(["a"]);
  await expect(runArgs(args, failing(), { only: ["b"] })).rejects.toThrow("Add -p x=VALUE");
});

test("a job that fails in the same way on each retry shows its error once", async () => {
  const args = withArgs({ jobs: { a: job("a", { retries: 2 }) } });
  expect((await runArgs(args, failing("a"))).errors).toEqual([
    expect.stringContaining("Traceback of a"),
    "The same error again.",
    "The same error again.",
  ]);
  const errors = ["The disk is full", "The path exists", "The path exists"];
  const changing = { ...failing(), run: async () => errors.shift() };
  expect((await runArgs(args, changing)).errors).toEqual([
    "The disk is full",
    "The path exists",
    "The same error again.",
  ]);
});

test("a secret that was read well gets no line, and one that was not does", async () => {
  const print = jest.spyOn(console, "error").mockImplementation(() => undefined);
  const secrets = { db: { vaultId: idOf("KeyVault/vaults/safe"), secretName: "db" } };
  const args = withArgs({ secrets, jobs: { a: job("a", { env: { DB: vaultSecret("db") } }) } });
  const secretsFile = `${folder({ ".env": "DB=s3cr3t" })}/.env`;
  await runArgs(args, failing(), { secretsFile, onProgress: showProgress });
  showProgress({ activity: "Read secret db for a", status: "Failed" });
  const lines = print.mock.calls.flat();
  print.mockRestore();
  expect(lines).toEqual(["a: InProgress", expect.stringMatching(/^a: Succeeded/), "Read secret db for a: Failed"]);
});
