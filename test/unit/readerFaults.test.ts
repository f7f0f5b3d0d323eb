// A fault of ours in reading a job's code must not stop its deploy.
import * as parser from "../../analysis/parse";
import { localMaster } from "../../analysis/rules/localMaster";
import * as classFiles from "../../bundle/jvm/classFile";
import { classFile, folder, SESSION, zip } from "../support/files";
import { expectWarning, withJob } from "../support/mocks";

const fail = () => {
  throw new TypeError("x is not a function");
};
const NOT_READ = (subject: string) => new RegExp(`^jobs.etl: has ${subject} that was not read.*x is not a function`);

afterEach(() => jest.restoreAllMocks());

test("a fault in the parser is a warning", async () => {
  jest.spyOn(parser, "parse").mockImplementation(fail);
  // No outline of this text is in the cache, since none is ever made.
  const path = folder({ "main.py": `${SESSION}# The parser fails on this.` });
  expect((await expectWarning(withJob({ path }), NOT_READ("Python code"))).blobs).toEqual(["main.py"]);
});

test("a fault in a rule is a warning", async () => {
  jest.spyOn(localMaster, "create").mockReturnValue({ end: fail });
  await expectWarning(withJob(), NOT_READ("Python code"));
});

test("a fault in reading a class is a warning, and the class is sent as it was given", async () => {
  jest.spyOn(classFiles, "javaVersionOf").mockImplementation(fail);
  const path = folder({ "app.jar": await zip({ "sales/Report.class": classFile() }) });
  const args = withJob({ path, entryFilePath: "app.jar", className: "sales.Report" });
  expect((await expectWarning(args, NOT_READ("a jar"))).job.className).toBe("sales.Report");
});
