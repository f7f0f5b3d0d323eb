// Microsoft's own evaluator judges ours, our checks, and the expressions that the library sends.
import { join } from "node:path";
import fc from "fast-check";
import { blobPath, expression, parameter, scheduledTime, storageUri, windowEnd, windowStart } from "spark-pipeline";
import { FUNCTIONS, VARYING_FUNCTIONS } from "../../components/core/expressions/functions";
import { timeFormat } from "../../components/core/expressions/functions/signature";
import { EvaluationError, UnsupportedError } from "../../components/core/expressions/values";
import { evaluateValue } from "../../components/core/expressions";
import { checkPlainArgs, expressions, readPlan, shell } from "../../components/internal";
import { ensureEvaluator } from "../../sandbox/realParts/install";
import { ROOT } from "../../sandbox/root";
import { outputOf } from "../../support/processes";
import { folder } from "../support/files";
import { deploy, SEED, withArgs, withJob } from "../support/mocks";

/** Each text's `{ value }` or `{ error }`. The engine has no `trigger()`, so that is read from `pipeline()`. */
async function microsoft(cases: { text: string; pipeline?: object }[]) {
  const { python, dotnet } = await ensureEvaluator();
  const input = cases.map(({ text, pipeline = {} }) => ({
    text: "trigger" in pipeline ? text.replace(/\b(trigger|triggerBody)\(\)/g, "pipeline().$1") : text,
    pipeline: JSON.stringify(pipeline),
  }));
  const file = join(folder({ "cases.json": JSON.stringify(input) }), "cases.json");
  // With ICU, which comes with conda-forge's .NET, it knows Windows' zones and American English.
  const env = {
    DOTNET_ROOT: join(dotnet, "lib/dotnet"),
    LD_LIBRARY_PATH: join(dotnet, "lib"),
    LANG: "en_US.UTF-8",
    TZ: "UTC",
  };
  const output = await outputOf(python, [join(ROOT, "sandbox/realParts/evaluator.py"), file], {
    env,
    isolated: true,
    timeout: 300_000,
  });
  // A recent ICU puts a narrow space before AM and PM. Microsoft's examples, which come from Windows, have a plain one.
  const answers = output
    .replaceAll("\\u202f", " ")
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
  expect(answers).toHaveLength(cases.length);
  return answers;
}

function ours(text: string, variables = {}) {
  try {
    return { value: evaluateValue(text, variables) };
  } catch (error) {
    if (error instanceof UnsupportedError) return undefined;
    if (error instanceof EvaluationError) return { error: error.message };
    throw error;
  }
}

const { literal } = expressions;
const sample = <T>(arbitrary: fc.Arbitrary<T>, numRuns: number) =>
  fc.sample(arbitrary, { ...SEED, numRuns, unbiased: true });
const textOf = (pieces: string[], maxLength = 5) =>
  fc.array(fc.constantFrom(...pieces), { maxLength }).map((parts) => parts.join(""));
const oneOf = (...texts: string[]) => fc.constantFrom(...texts).map(literal);

const instant = fc.date({ min: new Date("2024-01-01"), max: new Date("2030-01-01"), noInvalidDate: true });
const TIME = fc.oneof(
  instant.map((date) => literal(date.toISOString())),
  fc
    .tuple(instant, fc.constantFrom(10, 16, 19), fc.constantFrom("", "Z", "+05:30"))
    .map(([date, length, zone]) => literal(date.toISOString().slice(0, length) + zone)),
  oneOf(
    "2027-03-28T02:30:00",
    "2027-10-31T02:30:00",
    "2028-02-29",
    "2027-02-29",
    "1/31/2027 8:05 PM",
    "31/01/2027",
    "20270131",
    "2027/1/3",
    "2027-01",
  ),
);
const FORMAT = textOf([
  ..."yMdHhmsfFtzgK%\\'\"/:.-T aYoOrRsuUDG",
  "yyyy",
  "MM",
  "MMM",
  "dd",
  "dddd",
  "HH",
  "'of'",
  "FFF",
]).map(literal);
const ZONE = oneOf(
  "UTC",
  "Central Europe Standard Time",
  "AUS Eastern Standard Time",
  "Pacific Standard Time",
  "India Standard Time",
  "Mars",
);
const UNIT = oneOf("Second", "minute", "Hour", "Day", "Week", "Month", "Year", "Days");
const XML = oneOf("<a>1</a>", '<a x="1"><b>1</b><c/><b y="2">t&amp;</b></a>', "<a>", "a");
const JSON_TEXT = fc.oneof(
  fc
    .jsonValue({ maxDepth: 2, stringUnit: fc.constantFrom("a", "A", "é", '"', "\u2028") })
    .map((value) => literal(JSON.stringify(value))),
  oneOf('{"a":1.0,"B":[1,null]}', "{a:'b',}", "[1e-5,]", '{"a":{"@x":"1","b":[1,true]}}', "[1 2]", "{", "1 2", ""),
);
const TEXT = fc.oneof(
  textOf([..."abAB, é'%+=/\\\"ß", "%20", "%c3%a9"]).map(literal),
  oneOf(
    "1",
    " -2 ",
    "1,000",
    "1.0",
    "1.5",
    "1e3",
    "True",
    "w6k=",
    "YQ",
    "data:,a%20b",
    "data:text/csv;base64,YQ==",
    "/a/b",
    "sum(//b)",
    "/a/@x",
  ),
);
const INTEGER = fc.oneof(
  { weight: 9, arbitrary: fc.integer({ min: -2, max: 5 }).map(String) },
  fc.constantFrom("400", "-1000000"),
);
const FLOAT = fc.constantFrom("1.0", "2.5", "-0.5", "0.0", "0.00001", "1e17", "1e15", "3.");
/** What the functions take, by the words that their names or their places have. */
const SPECIAL_TEXTS: [RegExp, fc.Arbitrary<string>[]][] = [
  [/^(addToTime|subtractFromTime)$/, [TIME, INTEGER, UNIT, FORMAT]],
  [/^add[A-Z]/, [TIME, INTEGER, FORMAT]],
  [/^convertTimeZone$/, [TIME, ZONE, ZONE, FORMAT]],
  [/^convert/, [TIME, ZONE, FORMAT]],
  [/^(formatDateTime|startOf|dayOf|ticks)/, [TIME, FORMAT, oneOf("en-US")]],
  [/^float$/, [TEXT, oneOf("en-US")]],
  [
    /^json$/,
    [
      fc.oneof(
        JSON_TEXT,
        XML.map((xml) => `xml(${xml})`),
      ),
    ],
  ],
  [/^xml$/, [fc.oneof(XML, fc.constant(`json('{"a":{"@x":"1","b":[1,true],"c":null}}')`))]],
  [
    /^xpath$/,
    [XML.map((xml) => `xml(${xml})`), oneOf("/a/b", "sum(//b[1])", "/a/@x", "//b/text()", "boolean(/a/c)", "/[")],
  ],
];
const NAMES = Object.keys(FUNCTIONS).filter((name) => !VARYING_FUNCTIONS.includes(FUNCTIONS[name]));

/** A call whose arguments are mostly of the right number and types. */
function call(name: string, depth: number): fc.Arbitrary<string> {
  const { parameters, isVariadic } = FUNCTIONS[name];
  const special = SPECIAL_TEXTS.find(([pattern]) => pattern.test(name))?.[1] ?? [];
  const argument = (index: number) => {
    const { types } = parameters[Math.min(index, parameters.length - 1)];
    const fitting = special[index] ?? fc.constantFrom(...types).chain((type) => valueOf(type, depth - 1));
    return fc.oneof({ weight: 20, arbitrary: fitting }, fc.constantFrom("null", "1.5", "true", "createArray(1)"));
  };
  const least = parameters.filter(({ isOptional }) => !isOptional).length;
  const fittingCount = fc.integer({ min: least, max: parameters.length + (isVariadic ? 2 : 0) });
  const count = fc.oneof({ weight: 20, arbitrary: fittingCount }, fc.constantFrom(least - 1, parameters.length + 1));
  return count
    .chain((length) => fc.tuple(...Array.from({ length }, (_, index) => argument(index))))
    .map((args) => `${name}(${args.join(", ")})`);
}

function valueOf(type: string, depth: number): fc.Arbitrary<string> {
  const items = fc.array(fc.oneof(INTEGER, FLOAT, TEXT), { minLength: 1, maxLength: 3 });
  const simple = {
    String: TEXT,
    Int: INTEGER,
    Float: FLOAT,
    Bool: fc.constantFrom("true", "false"),
    null: fc.constant("null"),
    Array: items.map((list) => `createArray(${list.join(", ")})`),
    Object: fc.constantFrom(`json('{"a":1,"b":[2.0]}')`, `json('{"A":1,"b":null}')`, "json('{}')", "binary('a')"),
  }[type];
  // A formatted time is not passed on, because of the narrow space that it may have. Nor are ticks, which it cuts to
  // 32 bits in a count.
  const names = NAMES.filter(
    (name) => FUNCTIONS[name].returns === type && name !== "ticks" && !FUNCTIONS[name].parameters.includes(timeFormat),
  );
  return depth > 0 && names.length > 0
    ? fc.oneof(
        simple,
        fc.constantFrom(...names).chain((name) => call(name, depth)),
      )
    : simple;
}

const MEMBER = fc.constantFrom(".a", "?.c", ".c", "['B']", "[0]", "?[5]", "[-1]", "?.a?.b");
/** Another known difference: it ignores a surplus argument to these. We go by Microsoft's manual, and refuse it. */
const IGNORED_ARGUMENT = /^(equals\(\) .* given 3|(encodeU|u)riComponent\(\) .* given 2)$/;
const CODES = [
  ...NAMES.flatMap((name) => sample(call(name, 2), 80)),
  ...sample(fc.tuple(fc.oneof(valueOf("Object", 1), valueOf("Array", 1), call("json", 0)), MEMBER), 300).map((parts) =>
    parts.join(""),
  ),
].filter((code) => !IGNORED_ARGUMENT.test(ours(`@${code}`)?.error ?? ""));
/** As text, so that 1 and 1.0 differ, and no digit of a large number is lost. */
const exactly = (code: string) => `@string(createArray(${code}))`;
let answers;
beforeAll(async () => (answers = await microsoft(CODES.map((code) => ({ text: exactly(code) })))));

test("our evaluator gives its value, or fails where it does", () => {
  const results = CODES.map((code, index) => ({ code, own: ours(exactly(code)), real: answers[index] }));
  const compared = results.filter(({ own }) => own !== undefined);
  expect(compared.filter(({ own, real }) => own.value !== real.value).slice(0, 30)).toEqual([]);
  expect(compared.length / CODES.length).toBeGreaterThan(0.98);
  const neverSucceeds = NAMES.filter(
    (name) => !compared.some(({ code, own }) => code.startsWith(`${name}(`) && !own.error),
  );
  expect(neverSucceeds).toEqual([]);
});

test("the check warns of just those constant expressions that it fails on", () => {
  // A branch that is not taken may be wrong without failing, and one that fails on purpose draws no warning.
  const judged = CODES.filter((code) => !/\b(if|and|or|coalesce)\(/.test(code) && ours(exactly(code)));
  const job = { rootPath: "jobs/a", entryFilePath: "a.py" };
  const isWarned = (code: string) =>
    checkPlainArgs(withArgs({ jobs: { a: { ...job, arguments: [expression(code)] } } }), (arg) =>
      readPlan("a", arg),
    ).some(({ id }) => /^(expression-fails|malformed-expression)$/.test(id));
  expect(judged.filter((code) => isWarned(code) !== "error" in answers[CODES.indexOf(code)]).slice(0, 30)).toEqual([]);
});

test("both read the same texts as expressions, and the same code as malformed", async () => {
  const templates = sample(textOf(["@", "@@", "@{", "}", "{", "'", "a", "1", " ", "@{'b'}", "concat('c')"], 6), 1500);
  const codes = sample(
    textOf([..."()[],.?' 1-+", "concat(", "json('[[1]]')", "'a'", "true", "1.5", "a", "[0]"], 6),
    1500,
  );
  const texts = [...templates, ...codes.map((code) => `@${code}`)];
  const real = await microsoft(texts.map((text) => ({ text })));
  const results = texts.map((text, index) => ({ text, own: ours(text) ?? { value: undefined }, real: real[index] }));
  expect(
    results.filter(({ own, real }) => JSON.stringify(own.value) !== JSON.stringify(real.value)).slice(0, 30),
  ).toEqual([]);
});

test("every text that a job is given comes back from it unchanged, whether plain or from a parameter", async () => {
  const awkward = textOf([..."@{}'\"\\`$ \n\u2028é😀a", "@@", "@{", "{{", "}}", "<CPS>", "$(id)"], 8);
  const texts = sample(awkward, 300);
  const parameters = { text: { type: "String", default: "" }, list: { type: "Array", default: [] } };
  const triggers = { a: { blobCreated: { prefix: "data/in/" }, parameters: { text: blobPath() } } };
  const mixed = texts.slice(0, 60).map((text) => `${text}${parameter("text")}${text}`);
  const given = [...texts, ...mixed, parameter("list")];
  const { job } = await deploy(withJob({ arguments: given }, { parameters, triggers }));

  const values = (index: number) => ({ text: texts[(index * 7) % texts.length], list: texts.slice(0, 50) });
  const real = await microsoft(job.arguments.map((text, index) => ({ text, pipeline: { parameters: values(index) } })));
  expect(real.filter(({ error }) => error)).toEqual([]);
  const received = real.map(({ value }) => shell.afterShell(value));
  expect(JSON.parse(received.pop())).toEqual(values(0).list);
  expect(received).toEqual(
    given.slice(0, -1).map((text, index) => text.split(parameter("text")).join(values(index).text)),
  );
});

test("every value that a trigger sends is the same in both", async () => {
  const options = fc.record(
    {
      timeZone: fc.constantFrom("UTC", "Europe/Prague", "Australia/Sydney", "America/Los_Angeles", "Asia/Kolkata"),
      offset: fc.constantFrom("-1d", "+2d", "-90m", "1h", "-1 month", "-1w", "0d"),
    },
    { requiredKeys: [] },
  );
  const format = fc.constantFrom("", "yyyy-MM-dd", "yyyyMMddHHmm", "'day='dd/'it\\'s' MMM");
  const times = sample(fc.tuple(fc.constantFrom(scheduledTime, windowStart, windowEnd), format, options), 44);
  const values = {
    ...Object.fromEntries(times.map(([helper, ...args], index) => [`t${index}`, ["String", helper(...args)]])),
    uri: ["String", storageUri(`${scheduledTime("yyyy")}data/${windowStart("MM")}`)],
    number: ["Int", scheduledTime("yyyyMMdd")],
    float: ["Float", 0.5],
    flag: ["Bool", true],
    object: ["Object", { "it's": ["@{a}", 1] }],
  };
  const entries = Object.entries(values);
  const { triggers } = await deploy(
    withArgs({
      parameters: Object.fromEntries(entries.map(([name, [type]]) => [name, { type }])),
      triggers: {
        a: {
          tumblingWindow: { size: "1d", startTime: "2027-01-01" },
          parameters: Object.fromEntries(entries.map(([name, [, value]]) => [name, value])),
        },
      },
    }),
  );
  const changesOfClock = [
    "2027-03-28T01:00:00Z",
    "2027-03-28T22:30:00Z",
    "2027-04-03T16:30:00Z",
    "2027-11-07T09:00:00Z",
  ];
  const cases = [...changesOfClock, ...sample(instant, 20).map((date) => date.toISOString())].flatMap((time) => {
    const trigger = { scheduledTime: time, outputs: { windowStartTime: time, windowEndTime: time } };
    return Object.values<string>(triggers[0].properties.pipeline["parameters"]).map((text) => ({
      text,
      pipeline: { trigger },
    }));
  });
  const real = await microsoft(cases);
  expect(real.filter(({ error }) => error)).toEqual([]);
  expect(cases.map(({ text, pipeline }) => ours(text, pipeline))).toEqual(real);
});
