import { join } from "node:path";
import { specialSecretSig, specialSigKey } from "@pulumi/pulumi/runtime/rpc";
import fc from "fast-check";
import * as library from "spark-pipeline";
import { snakeCase } from "../../support/wording";
import { pythonEnvironment } from "../../sandbox/realParts/install";
import { outputOf, runProcess } from "../../support/processes";
import { everyArgument } from "../support/everyArgument";
import { folder } from "../support/files";
import { SEED } from "../support/mocks";

const HELPERS = Object.keys(library).filter((name) => /^[a-z]/.test(name));
const TIME_HELPERS = ["scheduledTime", "windowStart", "windowEnd"];

let python: string;
beforeAll(async () => {
  python = join(await pythonEnvironment(), "bin/python");
});

/** Runs a script that reads `given` and sets `result`. */
async function evaluate(script: string, given: unknown = null) {
  const main = `import json, pulumi, spark_pipeline
from spark_pipeline import *
given = json.load(open("given.json", encoding="utf-8"))
${script}
print(json.dumps(result))`;
  const cwd = folder({ "main.py": main, "given.json": JSON.stringify(given) });
  return JSON.parse(await outputOf(python, ["main.py"], { cwd, timeout: 120_000 }));
}

/** The message of the TypeError that each expression raises. */
function refusals(expressions: string[]) {
  const script = `
def refusal(expression):
    try:
        eval(expression)
    except TypeError as error:
        return str(error)
result = [refusal(expression) for expression in given]`;
  return evaluate(script, expressions);
}

/** Runs statements under Pulumi's mocks. Gives the components' inputs, and what they put in `outputs`. */
function underMocks(statements: string, given?: unknown) {
  const script = `
result = {"sent": [], "outputs": {}}
class Mocks(pulumi.runtime.Mocks):
    def new_resource(self, args):
        result["sent"].append({"type": args.typ, "name": args.name, "inputs": args.inputs})
        return None, {"pipelineName": "Made", "rootPaths": {"myJob": "code/a", "my_job": "code/b"}}
    def call(self, args):
        return {}, None
pulumi.runtime.set_mocks(Mocks())
@pulumi.runtime.test
def program():
    outputs = {}
${statements.replace(/^/gm, "    ")}
    return pulumi.Output.from_input(outputs).apply(result["outputs"].update)
program()`;
  return evaluate(script, given);
}

describe("helpers", () => {
  test("Python has each of TypeScript's, and no other", async () => {
    const names = await evaluate("result = [name for name in spark_pipeline.__all__ if name.islower()]");
    expect(names).toEqual(HELPERS.map(snakeCase).sort());
    expect(names).toContain("storage_uri");
  });

  test("both languages give the same text", async () => {
    const awkward = fc.constantFrom(..."%<>\"'\\\n\r\t:;={}\0\u2028é😀", "\ud800", "%3c", ">>", "<<spark-pipeline:");
    const text = fc.string({ unit: fc.oneof(awkward, fc.string({ unit: "binary", maxLength: 2 })), maxLength: 6 });
    const { call } = fc.letrec((tie) => ({
      pieces: fc.array(fc.oneof({ maxDepth: 3 }, text, tie("call")), { maxLength: 2 }),
      call: fc.record({
        helper: fc.constantFrom(...HELPERS),
        argument: tie("pieces"),
        options: fc.record({ timeZone: tie("pieces"), offset: tie("pieces") }, { requiredKeys: [] }),
      }),
    }));
    const calls = fc.sample(call, { ...SEED, numRuns: 2000 });

    const inTypeScript = (piece): string => {
      if (typeof piece === "string") return piece;
      const joined = (pieces) => pieces?.map(inTypeScript).join("");
      const options = { timeZone: joined(piece.options.timeZone), offset: joined(piece.options.offset) };
      return library[piece.helper](joined(piece.argument), options);
    };
    const script = `
def joined(pieces):
    return None if pieces is None else "".join(map(in_python, pieces))
def in_python(piece):
    if isinstance(piece, str):
        return piece
    helper, options = getattr(spark_pipeline, given["names"][piece["helper"]]), piece["options"]
    if helper is blob_path:
        return helper()
    if piece["helper"] not in given["timeHelpers"]:
        return helper(joined(piece["argument"]))
    return helper(joined(piece["argument"]), offset=joined(options.get("offset")), time_zone=joined(options.get("timeZone")))
result = [in_python(call) for call in given["calls"]]`;
    const names = Object.fromEntries(HELPERS.map((name) => [name, snakeCase(name)]));
    const expected = calls.map(inTypeScript);
    expect(await evaluate(script, { calls, names, timeHelpers: TIME_HELPERS })).toEqual(expected);
    // A marker three deep has had its "<" encoded twice.
    expect(expected.filter((one) => one.includes("%253c%253cspark-pipeline")).length).toBeGreaterThan(100);
  });

  test("a format may be left out, and a member of a string enum stands for its value", async () => {
    const script = `import enum
Name = enum.Enum("Name", {"DAY": "day"}, type=str)
result = [scheduled_time(), window_start(offset="-1d"), window_end(), parameter(Name.DAY)]`;
    expect(await evaluate(script)).toEqual([
      library.scheduledTime(),
      library.windowStart(undefined, { offset: "-1d" }),
      library.windowEnd(),
      library.parameter("day"),
    ]);
  });

  test("what is not a string is refused, as in TypeScript", async () => {
    const output = 'pulumi.Output.secret("s3cr3t")';
    expect(await refusals([`storage_uri(${output})`, `window_end(time_zone=${output})`, "parameter(None)"])).toEqual([
      "storage_uri() takes a string, not Output. For an Output, use output.apply(lambda text: storage_uri(text)).",
      "window_end() takes a string for time_zone, not Output. For an Output, use output.apply(lambda text: window_end(time_zone=text)).",
      expect.stringContaining("parameter() takes a string, not NoneType."),
    ]);
  });
});

describe("arguments", () => {
  test("only the keys of the package's own types change, also inside Outputs", async () => {
    const { sent, outputs } = await underMocks(`
async def later():
    return {"account_name": "extra"}
sales = SparkPipeline(
    "sales",
    resource_group_name="rg",
    location=None,
    tags=pulumi.Output.from_input({"time_zone": "x"}),
    jobs={
        "root_path": {"entry_file_path": "a.py", "env": {"class_name": "x"}, "entry_fle": {"root_path": 1}},
        "b": pulumi.Output.from_input({"depends_on": ("root_path",), "className": "B"}),
        "a": "not a job",
    },
    cluster={"onDemand": {"h_base_configuration": {"time_to_live": "1"}, "additional_storage": (later(),)}},
    parameters={"day": {"type": "Object", "default": {"start_time": 1}}},
    extra_activities=[{"depends_on": [{"retry_interval": 1}]}],
    data_lakes="not a list",
    keep_release=True,
)
outputs.update(name=sales.pipeline_name, paths=sales.root_paths)`);
    expect(sent).toEqual([
      {
        type: "spark-pipeline:index:SparkPipeline",
        name: "sales",
        inputs: {
          resourceGroupName: "rg",
          tags: { time_zone: "x" },
          jobs: {
            root_path: { entryFilePath: "a.py", env: { class_name: "x" }, entry_fle: { root_path: 1 } },
            b: { dependsOn: ["root_path"], className: "B" },
            a: "not a job",
          },
          cluster: {
            onDemand: { hBaseConfiguration: { time_to_live: "1" }, additionalStorage: [{ accountName: "extra" }] },
          },
          parameters: { day: { type: "Object", default: { start_time: 1 } } },
          extraActivities: [{ depends_on: [{ retry_interval: 1 }] }],
          dataLakes: "not a list",
          keep_release: true,
          sdk: { spelling: "snake_case", order: { jobs: ["root_path", "b", "a"], parameters: ["day"] } },
        },
      },
    ]);
    expect(outputs).toEqual({ name: "Made", paths: { myJob: "code/a", my_job: "code/b" } });
  });

  test("a secret dict stays secret", async () => {
    const { sent } = await underMocks(
      'SparkPipeline("sales", jobs={"etl": pulumi.Output.secret({"root_path": "code/a"})})',
    );
    // The mocks mark the whole argument that holds a secret.
    expect(sent[0].inputs.jobs).toEqual({
      [specialSigKey]: specialSecretSig,
      value: { etl: { rootPath: "code/a" } },
    });
  });

  test("a pathlib.Path is sent as its text", async () => {
    const { sent } = await underMocks(`from pathlib import Path
SparkPipeline("sales", jobs={"etl": {"path": Path("jobs") / "etl", "files": [Path("a.json"), "b.json"]}})`);
    expect(sent[0].inputs.jobs).toEqual({ etl: { path: "jobs/etl", files: ["a.json", "b.json"] } });
  });

  test("what cannot be sent is refused, with its place", async () => {
    const calls = [
      'jobs={"etl": {"root_path": "a", "rootPath": "b"}}',
      'jobs={"etl": {"env": {1: "a"}}}',
      '{"jobs": {}}',
    ];
    expect(await refusals(calls.map((args) => `SparkPipeline("sales", ${args})`))).toEqual([
      "jobs.etl.root_path is also given as rootPath. Remove rootPath.",
      "jobs.etl.env has the key 1, which is not a string. Put it in quotes.",
      "SparkPipeline() takes keyword arguments, not a dict. Write SparkPipeline(name, **args).",
    ]);
  });
});

/** Arguments as Python source. The keys of maps and of other activities are the user's own. */
function inPython(value: unknown, keepsKeys = false): string {
  if (typeof value === "boolean") return value ? "True" : "False";
  if (typeof value !== "object") return JSON.stringify(value);
  if (Array.isArray(value)) return `[${value.map((item) => inPython(item, keepsKeys)).join(", ")}]`;
  const entries = Object.entries(value).map(([key, item]) => {
    const isMap = /^(env|sparkConfig)$|Configuration$/.test(key);
    return `${JSON.stringify(keepsKeys ? key : snakeCase(key))}: ${inPython(item, isMap)}`;
  });
  return `{${entries.join(", ")}}`;
}

function constructorCall([name, args]: [string, object]) {
  const keywords = Object.entries(args).map(
    ([key, value]) => `${snakeCase(key)}=${inPython(value, key === "extraActivities")}`,
  );
  return `SparkPipeline("${name}", ${keywords.join(", ")})`;
}

test("every argument arrives as TypeScript would give it", async () => {
  const pipelines = await everyArgument();
  const { sent } = await underMocks(Object.entries(pipelines).map(constructorCall).join("\n"));
  const received = Object.fromEntries(sent.map(({ name, inputs }) => [name, { ...inputs, sdk: undefined }]));
  expect(received).toEqual(pipelines);
});

test("mypy passes every argument, and catches each kind of mistake", async () => {
  const imports =
    "import pulumi\nfrom spark_pipeline import SparkJobArgs, SparkPipeline, scheduled_time, storage_uri\n";
  const good = `${imports}${Object.entries(await everyArgument())
    .map(constructorCall)
    .join("\n")}
config = pulumi.Config()
job: SparkJobArgs = {"path": "job", "arguments": [storage_uri("a/b"), config.require_secret("a")], "timeout": config.get("b")}
sales = SparkPipeline("sales", pulumi.ResourceOptions(protect=True), resource_group_name=config.require_secret("c"), jobs={"etl": job})
path: pulumi.Output[str] = sales.root_paths.apply(lambda paths: paths["etl"] + scheduled_time(offset="-1d"))
`;
  const withArgs = (args: string) => `SparkPipeline("a", resource_group_name="rg", ${args})`;
  const mistakes: [string, RegExp][] = [
    [withArgs('jobs={"etl": {"entry_file_pth": "a.py"}}'), /Extra key "entry_file_pth" for TypedDict "SparkJobArgs"/],
    // Where None is allowed too, mypy names the type and not the key.
    [withArgs('jobs={}, cluster={"on_demand": {"worker": 2}}'), /expected "ClusterArgs/],
    [withArgs('jobs={}, parameters={"day": {"type": "Text"}}'), /Literal\['Text'\]/],
    [withArgs('jobs={}, secrets={"db": {"vault_id": "a"}}'), /Missing key "secret_name"/],
    [withArgs('jobs={"etl": {"retries": 1.5}}'), /"float"/],
    [withArgs('jobs={"etl": {"path": pulumi.Output.secret("a")}}'), /Output\[str\]/],
    [withArgs("jobs={}, keep_release=True"), /Unexpected keyword argument "keep_release"/],
    ['SparkPipeline("a", jobs={})', /Missing named argument "resource_group_name"/],
    ['storage_uri(pulumi.Output.secret("a"))', /Output\[str\]/],
  ];
  const cwd = folder({ "good.py": good, "bad.py": imports + mistakes.map(([line]) => line).join("\n") });
  const flags = ["-m", "mypy", "--strict", "--python-version", "3.10", "good.py", "bad.py"];
  const { stdout } = await runProcess(python, flags, { cwd, timeout: 300_000 });
  const errors = stdout.split("\n").filter((line) => line.includes(": error: "));
  expect(errors).toEqual(
    mistakes.map(([, message], index) => expect.stringMatching(`^bad.py:${index + 3}: .*${message.source}`)),
  );
});
