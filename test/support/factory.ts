// Data Factory's own files, and what an imported program makes of them.
import * as pulumi from "@pulumi/pulumi";
import * as library from "spark-pipeline";
import ts from "typescript";
import { evaluateText } from "../../components/core/expressions";
import { deploy } from "./mocks";

export const link = (referenceName) => ({ referenceName, type: "LinkedServiceReference" });
export const spark = (typeProperties = {}, more = {}) => ({
  name: "Données",
  type: "HDInsightSpark",
  linkedServiceName: link("Cluster"),
  typeProperties: {
    rootPath: "jobs/a",
    entryFilePath: "main.py",
    sparkJobLinkedService: link("Store"),
    ...typeProperties,
  },
  ...more,
});
export const pipeline = (activities = [spark()], more = {}) => ({ name: "Sales", properties: { activities, ...more } });
export const service = (name, type, typeProperties) => ({ name, properties: { type, typeProperties } });
export const STORE = service("Store", "AzureBlobStorage", {
  connectionString: "DefaultEndpointsProtocol=https;AccountName=lake;AccountKey=hunter2;",
});
export const OWN = service("Cluster", "HDInsight", {
  clusterUri: "https://demo.azurehdinsight.net/",
  userName: "admin",
  password: { type: "SecureString", value: "hunter2" },
  linkedServiceName: link("Store"),
});
export const json = (value) => JSON.stringify(value, undefined, 2);

/** Runs an imported program under mocks. Each config value is its own key in lower case, cut to suit any name. */
export function deployProgram(source: string, run = deploy) {
  class Config {
    require = (key: string) => key.toLowerCase().slice(0, 20);
    requireSecret = (key: string) => pulumi.secret(key);
  }
  const modules = {
    "@pulumi/pulumi": { __esModule: true, Config, interpolate: pulumi.interpolate },
    "spark-pipeline": library,
  };
  const code = ts.transpile(source, { module: ts.ModuleKind.CommonJS, target: ts.ScriptTarget.ES2022 });
  return run(() => void new Function("require", "exports", code)((name) => modules[name], {}));
}

/** What a run would hand to Spark, and when. */
export function meaning(activity) {
  const parameters = Object.fromEntries(
    [...JSON.stringify(activity).matchAll(/parameters\.(\w+)/g)].map(([, name]) => [name, `<${name}>`]),
  );
  const text = (value) => evaluateText(value, { pipeline: { RunId: "run", parameters } });
  const {
    rootPath,
    entryFilePath,
    arguments: given = [],
    sparkConfig = {},
    getDebugInfo = "None",
    className,
  } = activity.typeProperties;
  // The one difference that import names, and does not keep.
  const settings = Object.entries({ "spark.yarn.maxAppAttempts": "1", ...sparkConfig }).map(([key, value]) => [
    key,
    text(value),
  ]);
  return [
    activity.name,
    text(rootPath).replaceAll("\\", "/"),
    text(entryFilePath),
    given.map(text),
    settings.sort(),
    getDebugInfo,
    className,
    activity.dependsOn ?? [],
  ];
}
