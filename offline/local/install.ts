import { existsSync, readdirSync, realpathSync } from "node:fs";
import { dirname, join } from "node:path";
import { cached } from "../cache";
import { UserError } from "../errors";
import { outputOf, which } from "../processes";

/** A Spark on this machine. */
export interface Spark {
  submit: string;
  home?: string;
  python: string;
  /** For people: "Spark 3.3.4, Python 3.8". */
  description: string;
}

/** HDInsight 5.1 has Spark 3.3, which cannot serialise the functions of a Python after 3.10. */
function pysparkFor(pythonMinor: number): string {
  return pythonMinor <= 10 ? "3.3.4" : pythonMinor <= 12 ? "3.5.10" : "4.0.1";
}

/** The Spark in `SPARK_HOME` or on the PATH; or else PySpark, installed into the cache. */
export async function ensureSpark(): Promise<Spark> {
  if (process.platform === "win32") throw new UserError("Local runs need Linux or macOS. On Windows, use WSL.");
  if (!process.env.JAVA_HOME && !which("java")) {
    throw new UserError("Spark needs Java, and there is none on the PATH. Install a JDK, version 17.");
  }
  const { python, minor } = await findPython();
  const onPath = which("spark-submit");
  const home = process.env.SPARK_HOME || (onPath ? undefined : await installPyspark(python, pysparkFor(minor)));
  const submit = home ? join(home, "bin", "spark-submit") : (onPath as string);
  if (!existsSync(submit))
    throw new UserError(`SPARK_HOME is ${home}, which has no bin/spark-submit. Mend or unset it.`);

  const jars = await jarsFolder(submit, python);
  const version =
    jars &&
    readdirSync(jars)
      .join("\n")
      .match(/^spark-core_[\d.]+-(.+)\.jar$/m)?.[1];
  return { submit, home, python, description: `Spark ${version ?? `at ${submit}`}, Python 3.${minor}` };
}

/** Where Spark's own jars are: beside its `bin`, or in the Python package that put it on the PATH. */
export async function jarsFolder(submit: string, python: string): Promise<string | undefined> {
  const beside = join(dirname(realpathSync(submit)), "..", "jars");
  if (existsSync(beside)) return beside;
  const script = "import importlib.util as u; s = u.find_spec('pyspark'); print(s.origin if s else '')";
  const origin = (await outputOf(python, ["-c", script], { seconds: 60 })).trim();
  return origin ? join(dirname(origin), "jars") : undefined;
}

async function findPython(): Promise<{ python: string; minor: number }> {
  const command = process.env.PYSPARK_PYTHON || which("python3") || which("python");
  if (!command) throw new UserError("Spark needs Python 3.8 or later, and there is none on the PATH. Install it.");
  // A version manager's shim may choose another Python in the job's working directory.
  const script = "import sys; print(sys.version_info[0]); print(sys.version_info[1]); print(sys.executable)";
  const [major, minor, python] = (await outputOf(command, ["-c", script], { seconds: 60 })).trim().split("\n");
  if (major !== "3" || Number(minor) < 8)
    throw new UserError(`${command} is Python ${major}.${minor}. Spark needs 3.8 or later.`);
  return { python, minor: Number(minor) };
}

async function installPyspark(python: string, version: string): Promise<string> {
  const folder = await cached(`pyspark-${version}`, `Installing PySpark ${version} (over 300 MB)`, (target) =>
    outputOf(python, ["-m", "pip", "install", "--no-deps", "--target", target, `pyspark==${version}`], {
      seconds: 1800,
    }),
  );
  return join(folder, "pyspark");
}
