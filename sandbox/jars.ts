import { existsSync, mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { writeBlob } from "../offline/local/blobs";
import type { Spark } from "../offline/local/install";
import { ensureJdk } from "../offline/local/java";
import { FAST_JVM_START } from "../offline/local/submit";
import { outputOf } from "../support/processes";
import { MINUTE } from "../support/time";
import { ROOT } from "./root";

/** The Java version of HDInsight 5.1. */
const JAVA_RELEASE = "8";

/** Builds the jars of every example job that has Java sources, and returns their paths. */
export async function buildExampleJars(spark: Spark): Promise<string[]> {
  const jobsFolder = join(ROOT, "stacks", "jobs");
  const jars: string[] = [];
  for (const name of readdirSync(jobsFolder)) {
    const jobFolder = join(jobsFolder, name);
    if (existsSync(join(jobFolder, "src"))) jars.push(...(await buildJars(jobFolder, spark)));
  }
  return jars;
}

/** Builds a job's `src/main` into `main.jar`, and each other `src/NAME` into `jars/NAME.jar`. Returns their paths. */
export async function buildJars(jobFolder: string, spark: Spark): Promise<string[]> {
  const javac = join(ensureJdk().home, "bin", "javac");
  const libraries = readdirSync(join(jobFolder, "src")).filter((name) => name !== "main");
  const sparkJars = join(spark.jars ?? "", "*");
  const jars: string[] = [];
  // `main` comes last, because it is compiled against the libraries.
  for (const name of [...libraries, "main"]) {
    const jar = name === "main" ? join(jobFolder, "main.jar") : join(jobFolder, "jars", `${name}.jar`);
    await compileJar(javac, join(jobFolder, "src", name), [sparkJars, ...jars], jar);
    jars.push(jar);
  }
  return jars;
}

async function compileJar(javac: string, sourceFolder: string, classPath: string[], jar: string): Promise<void> {
  const classFolder = mkdtempSync(join(tmpdir(), "classes-"));
  const flags = ["--release", JAVA_RELEASE, "-encoding", "UTF-8", "-nowarn", "-proc:none", "-d", classFolder];
  const sources = listFiles(sourceFolder, ".java").map((name) => join(sourceFolder, name));
  const args = [`-J${FAST_JVM_START}`, ...flags, "-cp", classPath.join(delimiter), ...sources];
  await outputOf(javac, args, { timeout: 5 * MINUTE });

  const members = listFiles(classFolder, ".class").map((name) => [name, { path: join(classFolder, name) }] as const);
  await writeBlob({ assets: Object.fromEntries(members) }, jar);
  rmSync(classFolder, { recursive: true });
}

/** The files with this extension at any depth, relative to the folder. */
function listFiles(folder: string, extension: string): string[] {
  return readdirSync(folder, { recursive: true, encoding: "utf8" }).filter((name) => name.endsWith(extension));
}
