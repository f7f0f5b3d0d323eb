// test/realParts compares the evaluator and these checks with Microsoft's own, on thousands of expressions.
import { expression, parameter, scheduledTime, storageUri, windowEnd, windowStart } from "spark-pipeline";
import { evaluateText, evaluateValue } from "../../components/core/expressions";
import { triggerVariables } from "../../components/internal";
import { parseParameters } from "../../runs/parameters";
import { fixDate } from "../support/clock";
import {
  deploy,
  deployQuietly,
  disposable,
  expectProblem,
  expectWarning,
  simpleJob,
  withArgs,
  withJob,
} from "../support/mocks";

fixDate();

test.each([
  ["if(equals(toLower('A'), 'a'), coalesce(null, 'yes'), int('never'))", "yes"],
  ["addDays(convertFromUtc('2027-01-31T20:00:00Z', 'AUS Eastern Standard Time'), -1, 'dddd d MMM')", "Sunday 31 Jan"],
  ["createArray(div(7, 2), div(7, 2.0), add(0.5, 0.5), 0.00001)", "[3,3.5,1.0,1E-05]"],
  ["add(int('9007199254740993'), 1)", "9007199254740994"],
  ["formatDateTime(getPastTime(1, 'Year'), 'yyyy')", "2025"],
  ["length(guid('N'))", "32"],
  ["rand(1, 2)", "1"],
])("%s is %j in a local run", (code, value) => expect(evaluateText(`@${code}`, {})).toBe(value));

test.each([
  ["formatDateTime('31 January 2027')", /formatDateTime\(\) is given a time in a form other than ISO 8601/],
  ["formatDateTime('2027-01-31', 'MMMM', 'fr-FR')", /locale other than en-US/],
  ["activity('a').output", /activity\(\) has no value here/],
])("%s is not guessed at", (code, pattern) => expect(() => evaluateValue(`@${code}`, {})).toThrow(pattern));

const parameters = {
  day: { type: "String", default: "" },
  n: { type: "Int", default: 1 },
  all: { type: "Object", default: {} },
};
const inJob = (text: string, job = {}) =>
  withArgs({
    parameters,
    storage: disposable,
    variables: { rows: { type: "String" } },
    jobs: { etl: { ...simpleJob, arguments: [text], ...job }, first: simpleJob },
  });
const inTrigger = (day: string, kind: object = { schedule: { cron: "0 6 * * *" } }) =>
  withArgs({ parameters, storage: disposable, triggers: { a: { ...kind, parameters: { day } } } });
const WINDOW = { tumblingWindow: { size: "1d", startTime: "2027-01-01" } };

describe("an expression", () => {
  test.each(["concat('a' 'b')", "n + 1", "string(.5)", "'abc'[0]"])("%s cannot be parsed", (code) =>
    expectWarning(inJob(expression(code)), /one whole expression/),
  );

  test.each([
    ["toLowre('A')", /no function toLowre\(\). Did you mean "toLower"/, "TOLOWER('A')"],
    ["pipeline().RunID.x", /a member is read from a value of type String/, `${parameter("all")}.x`],
    ["pipeline().RunName", /"RunName" has no value here/, "pipeline()?.TriggeredByPipelineName"],
    ["addDays(utcNow())", /addDays\(\) takes 2 to 3 arguments, and is given 1/, "addDays(utcNow(), 1)"],
    [
      `addDays(utcNow(), ${parameter("day")})`,
      /takes Int as argument 2, and is given String/,
      `addDays(utcNow(), int(${parameter("day")}))`,
    ],
    [
      "toLower(pipeline().parameters.n)",
      /takes String as argument 1, and is given Int/,
      "toLower(string(pipeline().parameters.n))",
    ],
    [
      "convertFromUtc(utcNow(), 'Europe/Prague')",
      /takes a Windows time zone/,
      "convertFromUtc(utcNow(), 'Central Europe Standard Time')",
    ],
    ["utcNow('H')", /write "%H"/, "utcNow('%H')"],
    ["utcNow('YYYY')", /"YYYY" gives "YYYY". For "2027", write "yyyy"/, "utcNow('yyyy')"],
    ["int('one')", /not a whole number/, `if(empty(${parameter("day")}), int('no day is given'), 1)`],
    ["item()", /only inside a ForEach/, "first(createArray(1))"],
    ["variables('row')", /Did you mean "rows"/, "variables('rows')"],
    ["trigger().outputs.windowStartTime", /pass it on with parameter\(\)/, "trigger().startTime"],
  ])("%s causes a warning, and its look-alike none", async (wrong, warning, right) => {
    await expectWarning(inJob(expression(wrong)), warning);
    await deployQuietly(inJob(expression(right)));
  });

  test("reads only the activities that its job waits for", async () => {
    const text = expression("activity('first').output");
    await expectWarning(inJob(text), /Add "first" to dependsOn/);
    await deployQuietly(inJob(text, { dependsOn: ["first"] }));
  });

  test("in a trigger has only that trigger's values", async () => {
    const start = expression("trigger().outputs.windowStartTime");
    await expectWarning(inTrigger(start), /A schedule has no window/);
    await deployQuietly(inTrigger(start, WINDOW));
    await expectWarning(inTrigger(expression("pipeline().RunId")), /before the run exists/);
    await expectWarning(inTrigger(expression("triggerBody().fileName")), /only in a blobCreated trigger/);
    await deployQuietly(inTrigger(expression("triggerBody().fileName"), { blobCreated: { prefix: "data/in/" } }));
  });

  test("in an extra activity is checked too, where a loop has item()", async () => {
    const wait = (waitTimeInSeconds: string) => ({
      name: "wait",
      type: "Wait",
      description: "@home",
      waitTimeInSeconds,
    });
    const loop = { name: "loop", type: "ForEach", items: "@range(1, 2)", activities: [wait("@item()")] };
    await expectWarning(withArgs({ extraActivities: [wait("@item()")] }), /only inside a ForEach/);
    await expectWarning(withArgs({ extraActivities: [wait("@add(1 2)")] }), /cannot parse/);
    await deployQuietly(withArgs({ extraActivities: [loop] }));
  });
});

describe("a marker that is typed by hand", () => {
  test.each([
    "<<spark-pipeline:storageUri:data/<<spark-pipeline:parameter:day>>>>",
    "<<spark-pipeline:paramter:day>>",
    "<<sparkpipeline:parameter:day>>",
    "<<spark-pipeline:parameter:day>",
  ])("%s causes a warning", (text) => expectWarning(inJob(text), /has a marker that is misspelt.*%3c/));

  test("means what its helper means, now as in the first release", async () => {
    const sent = async (text: string) =>
      (await deployQuietly(inTrigger(text))).triggers[0].properties.pipelines[0].parameters.day;
    expect(await sent("<<spark-pipeline:scheduledTime:yyyy;HH:mm>>")).toBe(
      "@formatDateTime(trigger().scheduledTime, 'yyyy;HH:mm')",
    );
    expect(await sent("<<spark-pipeline:scheduledTime;timeZone=Asia/Tokyo;offset=-1d:yyyy>>")).toBe(
      await sent(scheduledTime("yyyy", { timeZone: "Asia/Tokyo", offset: "-1d" })),
    );
    await deployQuietly(inJob("<<spark-pipeline:storageUri:data/%3c%3cspark-pipeline:parameter:day%3e%3e>> a<<b>>"));
  });
});

describe("a time's format", () => {
  test.each([
    ["year=yyyy/month=MM", "27ear=2027/4onP6=01", "'year'=yyyy/'month'=MM"],
    ["yyyyMMdd.csv", "20270131.c5v", "yyyyMMdd.'csv'"],
    ["ss.SSS", "05.SSS", "ss.fff"],
    ["dt=yyyy-MM-dd", "31P=2027-01-31", "'dt'=yyyy-MM-dd"],
    ["YYYYMMDD", "YYYY01DD", "yyyyMMdd"],
    ["yyyy-mm-dd", "2027-04-31", "yyyy-MM-dd"],
    ["HH:MM", "18:01", "HH:mm"],
    ["yyyyMMddhhmm", "202701310604", "yyyyMMddHHmm"],
    ["%Y-%m-%d", "Y-4-31", "yyyy-MM-dd"],
    ["salesyyyyMMdd", "5ale520270131", "'sales'yyyyMMdd"],
  ])("%s gives %s, and the warning's %s is right", async (format, result, advised) => {
    const { warnings } = await deploy(inTrigger(scheduledTime(format)));
    expect(warnings).toEqual([expect.stringContaining(`gives "${result}"`)]);
    expect(warnings[0].endsWith(`write ${JSON.stringify(advised)}.`)).toBe(true);
    await deployQuietly(inTrigger(scheduledTime(advised)));
  });

  test.each([
    "yyyy-MM-ddTHH:mm:ss.fffZ",
    "yyyy/M/d",
    "dd MMM yyyy h:mm tt",
    "%H",
    "o",
    "run_yyyyMMdd",
    "yyMMdd-HHmmss",
    "\\d\\t=dd",
  ])("%s causes none", (format) => deployQuietly(inTrigger(scheduledTime(format))));

  test.each([
    ["H", /one letter.*write "%H"/],
    ["yyyy'day", /an open quote/],
  ])("%s is no format", (format, problem) => expectWarning(inTrigger(scheduledTime(format)), problem));
});

describe("a time's zone and offset", () => {
  const SYDNEY = { schedule: { cron: "0 6 * * *", timeZone: "Australia/Sydney" } };
  async function valuesAt(text: string, ...times: string[]) {
    const { triggers } = await deployQuietly(inTrigger(text, WINDOW));
    const { day } = triggers[0].properties.pipeline["parameters"];
    return times.map((time) =>
      evaluateText(day, triggerVariables("a", Date.parse(time), Date.parse(time) - 3_600_000)),
    );
  }

  test("a morning in Sydney is the day before in UTC, which causes a warning unless a zone is named", async () => {
    await expectWarning(
      inTrigger(scheduledTime("yyyy-MM-dd"), SYDNEY),
      /2027-01-01 at 06:00 it gives "2026-12-31".*timeZone to "Australia\/Sydney"/,
    );
    for (const timeZone of ["Australia/Sydney", "UTC"])
      await deployQuietly(inTrigger(scheduledTime("yyyy-MM-dd", { timeZone }), SYDNEY));
    await deployQuietly(inTrigger(scheduledTime("yyyy-MM-dd HH"), SYDNEY));
    await deployQuietly(inTrigger(scheduledTime("yyyy-MM"), { schedule: { ...SYDNEY.schedule, cron: "0 6 15 * *" } }));
    await deployQuietly(
      inTrigger(scheduledTime("yyyy-MM-dd"), { schedule: { cron: "30 2 * * *", timeZone: "Europe/Prague" } }),
    );
  });

  test("yesterday is each date once, when a day has 23 hours and when it has 25", async () => {
    const yesterday = scheduledTime("MM-dd", { timeZone: "Europe/Prague", offset: "-1d" });
    const spring = ["2027-03-27T23:30Z", "2027-03-28T22:30Z", "2027-03-29T22:30Z"];
    const autumn = ["2027-10-30T21:30Z", "2027-10-31T22:30Z", "2027-11-01T22:30Z"];
    expect(await valuesAt(yesterday, ...spring, ...autumn)).toEqual([
      "03-27",
      "03-28",
      "03-29",
      "10-29",
      "10-30",
      "10-31",
    ]);
  });

  test("hours are elapsed time, and months keep to the month's end", async () => {
    expect(
      await valuesAt(windowEnd("HH:mm", { timeZone: "Europe/Prague", offset: "-90m" }), "2027-03-28T01:00Z"),
    ).toEqual(["00:30"]);
    expect(await valuesAt(windowStart("MM-dd", { offset: "-1 month" }), "2027-03-31T12:00Z")).toEqual(["02-28"]);
  });

  test.each([
    [{ timeZone: "Sydney" }, /"Sydney" is not a time zone.*Australia\/Sydney/],
    [{ offset: "-1" }, /an offset that is not a duration/],
    [{ timezone: "UTC" }, /the option "timezone".*Did you mean "timeZone"/],
  ])("%j is an error", (options, problem) =>
    expectProblem(inTrigger(scheduledTime("yyyy", options as object)), problem),
  );

  test("a format that says UTC, for a time in a zone, causes a warning", () =>
    expectWarning(inTrigger(scheduledTime("u", { timeZone: "Asia/Tokyo" })), /marks the time as UTC/));
});

test("a colon in a wasbs:// path causes a warning, wherever it comes from", async () => {
  const output = storageUri(`data/out/${parameter("day")}`);
  const filledBy = (day: string) =>
    withJob({ arguments: [output] }, { parameters, storage: disposable, triggers: inTrigger(day)["triggers"] });
  await expectWarning(filledBy(scheduledTime()), /colon in a wasbs:\/\/ path, with the values of triggers.a/);
  await expectWarning(filledBy(scheduledTime("yyyy-MM-dd HH:mm")), /has a colon/);
  await expectWarning(inJob(storageUri(`data/${expression("utcNow()")}`)), /has a colon/);
  await expectWarning(inJob(storageUri("data/at=10:30")), /has a colon/);
  await deployQuietly(filledBy(scheduledTime("yyyy-MM-dd_HH-mm")));
  await deployQuietly(
    inJob(`{"in":"${storageUri("data/in")}","at":"10:30"} ${storageUri("data/a")}:${storageUri("data/b")}`),
  );
});

test("a setting's outer space causes a warning, and a jar in the default file system none", async () => {
  await expectWarning(withJob({ sparkConfig: { "spark.sep": " | " } }), /which Spark removes/);
  await deployQuietly(withJob({ sparkConfig: { "spark.sep": "a b", "spark.jars": "/example/x.jar" } }));
});

test("-p reads a type in any of the service's spellings, and rounds no number", () => {
  const parameters = { a: { type: "string" }, b: { type: "int" }, c: { type: "boolean" }, d: { type: "securestring" } };
  const typed = { a: "1", b: "1", c: "True", d: "1" };
  expect(parseParameters({ parameters }, typed)).toEqual({ a: "1", b: 1, c: true, d: "1" });
  expect(() => parseParameters({ parameters }, { ...typed, b: "9007199254740993" })).toThrow("over 2^53");
});
