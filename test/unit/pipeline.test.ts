import fc from "fast-check";
import { parameter } from "spark-pipeline";
import { followGraph } from "../../offline/local/graph";
import { deploy, deployQuietly, expectProblem, SEED, withArgs, withJob } from "../support/mocks";

const remote = { rootPath: "jobs/a", entryFilePath: "main.py" };
const graph = (orders, more = {}) =>
  withArgs({
    jobs: Object.fromEntries(Object.entries(orders).map(([name, order]) => [name, { ...remote, ...order }])),
    ...more,
  });
const numbered = (count, value) => Object.fromEntries(Array.from({ length: count }, (_, n) => [`n${n}`, value]));
const wait = (name, more = {}) => ({ name, type: "Wait", waitTimeInSeconds: 1, ...more });

/** Follows the deployed graph with these activities failing. */
async function outcome(args, failing: string[]) {
  const ran = [];
  const execute = async ({ name, type }) => (
    type !== "Wait" && ran.push(name),
    failing.includes(name) ? "Failed" : "Succeeded"
  );
  const result = await followGraph(
    (await deployQuietly(args)).pipeline.properties.activities,
    execute,
    () => undefined,
  );
  return { result, ran };
}

describe("onFailureOf", () => {
  const two = graph({ a: {}, b: {}, handler: { onFailureOf: ["a", "b"] } });

  test.each([
    [[], "Succeeded", ["a", "b"]],
    [["a"], "Failed", ["a", "b", "handler"]],
    [["b"], "Failed", ["a", "b", "handler"]],
    [["a", "b"], "Failed", ["a", "b", "handler"]],
  ])("with %j failing the run is %s", async (failing, result, ran) =>
    expect(await outcome(two, failing)).toEqual({ result, ran }),
  );

  test("a handler runs when what it watches was skipped", async () => {
    expect(await outcome(graph({ a: {}, b: { dependsOn: ["a"] }, handler: { onFailureOf: ["b"] } }), ["a"])).toEqual({
      result: "Failed",
      ran: ["a", "handler"],
    });
  });

  test.each(["Failed", "Completed"])("an extra activity on %s does not hide the failure", async (condition) => {
    const extraActivities = [wait("after", { dependsOn: [{ activity: "a", dependencyConditions: [condition] }] })];
    expect((await outcome(graph({ a: {} }, { extraActivities }), ["a"])).result).toBe("Failed");
  });

  test("in any graph, the run fails exactly when a job has failed", () => {
    const edges = fc.array(fc.constantFrom("none", "none", "dependsOn", "onFailureOf"), {
      minLength: 25,
      maxLength: 25,
    });
    const names = ["a", "b", "c", "d", "e"];
    return fc.assert(
      fc.asyncProperty(edges, fc.subarray(names), async (kinds, failing) => {
        const before = (row, kind) => names.slice(0, row).filter((_, column) => kinds[row * 5 + column] === kind);
        const orders = names.map((name, row) => [
          name,
          { dependsOn: before(row, "dependsOn"), onFailureOf: before(row, "onFailureOf") },
        ]);
        const { result, ran } = await outcome(graph(Object.fromEntries(orders)), failing);
        expect(result).toBe(ran.some((name) => failing.includes(name)) ? "Failed" : "Succeeded");
      }),
      { ...SEED, numRuns: 25 },
    );
  });
});

test("parameters, variables, concurrency and extra activities reach the pipeline", async () => {
  const defaults = { String: "a", Int: 1, Float: 0.5, Bool: false, Array: [1], Object: { a: 1 }, SecureString: "s" };
  const parameters = Object.fromEntries(
    Object.entries(defaults).map(([type, value]) => [type, { type, default: value }]),
  );
  const loop = {
    name: "each",
    type: "ForEach",
    items: { type: "Expression", value: parameter("Array") },
    activities: [wait("inner", { waitTimeInSeconds: "@item()" })],
  };
  const { pipeline } = await deployQuietly(
    withJob(
      { dependsOn: ["each"] },
      { parameters, variables: { seen: { type: "Bool" } }, concurrency: 1, extraActivities: [loop] },
    ),
  );
  expect(pipeline.properties).toMatchObject({
    concurrency: 1,
    parameters: Object.fromEntries(
      Object.entries(defaults).map(([type, defaultValue]) => [type, { type, defaultValue }]),
    ),
    variables: { seen: { type: "Bool" } },
    activities: [
      { dependsOn: [{ activity: "each", dependencyConditions: ["Succeeded"] }] },
      {
        typeProperties: {
          items: { value: "@pipeline().parameters.Array" },
          activities: [{ typeProperties: { waitTimeInSeconds: "@item()" } }],
        },
      },
    ],
  });
});

test.each([
  [
    graph({ a: { dependsOn: ["clean"] }, cleen: {} }),
    /^jobs.a.dependsOn\[0\]: "clean" is not a job.*Did you mean "cleen"/,
  ],
  [graph({ a: { dependsOn: ["b"] }, b: { dependsOn: ["c"] }, c: { onFailureOf: ["a"] } }), /cycle a → b → c → a/],
  [graph({ a: { dependsOn: ["a"] } }), /cycle a → a/],
  [graph({ a: {}, b: { dependsOn: ["a"], onFailureOf: ["a"] } }), /could never run/],
  [graph({ a: {} }, { extraActivities: [wait("A")] }), /^extraActivities\[0\].name: has the same name as jobs.a/],
  [
    graph({ a: {} }, { extraActivities: [{ name: "w", type: "Wait", typeProperties: { waitTimeInSeconds: 1 } }] }),
    /would be dropped by azure-native/,
  ],
  [
    withArgs({ parameters: { n: { type: "Int", default: "many" } } }),
    /^parameters.n.default: "many" is not of the type Int/,
  ],
  [
    withArgs({ parameters: { n: { type: "SecureString", default: 1234 } } }),
    /^parameters.n.default: \[secret\] is not/,
  ],
  [withArgs({ parameters: { n: { type: "Text" } } }), /^parameters.n.type: "Text" is not one of/],
  [graph(numbered(121, {})), /121 activities.*limit is 120/],
  [
    graph(numbered(119, {}), { extraActivities: [{ name: "x", type: "Until", activities: [wait("y")] }] }),
    /121 activities/,
  ],
  [withArgs({ parameters: numbered(51, { type: "String" }) }), /51 parameters.*limit is 50/],
  [withJob({ arguments: ["x".repeat(210_000)] }), /limit is 200 KB/],
])("bad pipeline %# is refused", (args, pattern) => expectProblem(args, pattern));

test("a pipeline at the limits deploys", async () => {
  expect(
    (await deploy(graph(numbered(120, {}), { parameters: numbered(50, { type: "String" }) }))).pipeline.properties
      .activities,
  ).toHaveLength(120);
});
