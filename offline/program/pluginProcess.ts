// Runs the library's plugin for a program in another language, as the engine would.
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { credentials } from "@grpc/grpc-js";
import { ResourceProviderClient } from "@pulumi/pulumi/proto/provider_grpc_pb";
import { ConstructRequest, type ConstructResponse } from "@pulumi/pulumi/proto/provider_pb";
import type { RegisterResourceRequest } from "@pulumi/pulumi/proto/resource_pb";
import type { Struct } from "google-protobuf/google/protobuf/struct_pb";
import { PLUGIN_FILE } from "../../components/internal";
import type { Finding } from "../../support/findings";
import { pathFolders, which } from "../../support/processes";
import { commandFinding } from "../checks";
import { ORGANIZATION } from "./commands";
import { GRPC_OPTIONS } from "./grpc";
import type { LibrarySettings } from "./libraryHost";
import type { PulumiProject } from "./project";
import { runQuietly } from "./runQuietly";

/** A plugin's first line of output is the port that it listens on. */
const PORT_LINE = /^(\d+)\r?\n/m;

export class PluginProcess {
  private readonly stopper = new AbortController();
  private readonly client: Promise<ResourceProviderClient>;
  private ended?: Promise<void>;
  /** Whether the program has asked for a component. */
  isUsed = false;

  /** Starts the plugin. It loads while the program does. */
  constructor(
    private readonly project: PulumiProject,
    private readonly engineAddress: string,
    settings: LibrarySettings,
  ) {
    const args = [require.resolve("./startPlugin"), JSON.stringify(settings), findPlugin(project.pwd), engineAddress];
    this.client = new Promise((resolve, reject) => {
      const onStdout = (text: string): void => {
        const port = PORT_LINE.exec(text)?.[1];
        if (port) resolve(new ResourceProviderClient(`127.0.0.1:${port}`, credentials.createInsecure(), GRPC_OPTIONS));
      };
      const command = { command: process.execPath, args, env: {} };
      this.ended = runQuietly(command, project.pwd, this.stopper.signal, onStdout).then(
        ({ stderr }) => reject(new Error(`The plugin did not start. Run npm install in ${project.root}. ${stderr}`)),
        reject,
      );
    });
    // A program that creates no component never waits for the plugin.
    this.client.catch(() => undefined);
  }

  /** Has the plugin create a component, whose resources it registers with the same engine. Gives its outputs. */
  async construct(registration: RegisterResourceRequest, inputs: Struct): Promise<Struct | undefined> {
    this.isUsed = true;
    const { name, stack, config, encryptedKeys } = this.project;
    const request = new ConstructRequest()
      .setProject(name)
      .setStack(stack)
      .setOrganization(ORGANIZATION)
      .setConfigsecretkeysList(encryptedKeys)
      .setDryrun(true)
      .setMonitorendpoint(this.engineAddress)
      .setType(registration.getType())
      .setName(registration.getName())
      .setParent(registration.getParent())
      .setInputs(inputs);
    for (const [key, value] of Object.entries(config)) request.getConfigMap().set(key, value);
    registration.getProvidersMap().forEach((provider, key) => request.getProvidersMap().set(key, provider));

    const client = await this.client;
    const response = await new Promise<ConstructResponse>((resolve, reject) =>
      client.construct(request, (error, result) => (error ? reject(new Error(error.details)) : resolve(result))),
    );
    return response.getState();
  }

  async stop(): Promise<void> {
    this.stopper.abort();
    await this.ended;
    await this.client.then(
      (client) => client.close(),
      () => undefined,
    );
  }
}

/** Warns if the real engine would not find the plugin, which `check` finds by itself. */
export function checkPluginIsNamed({ pluginNames }: PulumiProject): Finding[] {
  // npx puts node_modules/.bin on the PATH for this command, but not for pulumi.
  const foldersOfPulumi = pathFolders().filter((folder) => !folder.endsWith(join("node_modules", ".bin")));
  const isOnPath = which(PLUGIN_FILE, foldersOfPulumi) !== undefined;
  if (isOnPath || pluginNames.includes("spark-pipeline")) return [];
  const problem = "Pulumi.yaml does not say where the plugin spark-pipeline is, so pulumi up may not find it.";
  const fix = "Add this to it: plugins: { providers: [{ name: spark-pipeline, path: node_modules/.bin }] }";
  return [commandFinding("plugin-not-named", problem, fix)];
}

/** The project's own copy, which is the one that deploys. Without one, this command's. */
function findPlugin(programFolder: string): string {
  try {
    const manifest = createRequire(join(programFolder, "package.json")).resolve("spark-pipeline/package.json");
    return join(dirname(manifest), "dist/components/plugin.js");
  } catch {
    return join(__dirname, "../../components/plugin.js");
  }
}
