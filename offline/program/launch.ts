import type { Properties } from "../azure/wire";

/** The SDK's own launcher, which loads a program exactly as `pulumi up` does. */
export function sdkLauncher(programFolder: string, launcher = "run"): string {
  return require.resolve(`@pulumi/pulumi/cmd/${launcher}`, { paths: [programFolder] });
}

export interface Launch {
  project: string;
  stack: string;
  organization: string;
  root: string;
  pwd: string;
  entry: string;
  monitor: string;
  engine: string;
  dryRun: boolean;
  parallel: number;
  config: Record<string, string>;
  secretKeys: string[];
  /** The `runtime.options` of Pulumi.yaml. */
  runtimeOptions: Properties;
}

/** How the Node language host starts a program. */
export function launchCommand(launch: Launch): { nodeArgs: string[]; args: string[]; env: NodeJS.ProcessEnv } {
  const { project, stack, organization, monitor, engine, pwd, parallel } = launch;
  const { typescript, tsconfig, nodeargs } = launch.runtimeOptions as Record<string, string | boolean | undefined>;
  const flags = { monitor, engine, project, stack, organization, pwd, parallel, "root-directory": launch.root };
  const words = String(nodeargs ?? "").match(/"[^"]*"|'[^']*'|\S+/g) ?? [];
  return {
    nodeArgs: words.map((word) => word.replace(/^(["'])(.*)\1$/, "$2")),
    args: [
      sdkLauncher(pwd),
      ...Object.entries(flags).flatMap(([name, value]) => [`--${name}`, String(value)]),
      ...(launch.dryRun ? ["--dry-run"] : []),
      launch.entry,
    ],
    env: {
      PULUMI_NODEJS_TYPESCRIPT: String(typescript !== false),
      PULUMI_NODEJS_TSCONFIG_PATH: tsconfig as string | undefined,
      PULUMI_CONFIG: JSON.stringify(launch.config),
      PULUMI_CONFIG_SECRET_KEYS: JSON.stringify(launch.secretKeys),
    },
  };
}
