// A script that starts the library's plugin, with `check` as its host.
//
// Usage: node startPlugin.js SETTINGS PLUGIN ENGINE_ADDRESS
import { createRequire } from "node:module";
import type * as Pulumi from "@pulumi/pulumi";
import { hostLibrary, type LibrarySettings } from "./libraryHost";

// Removing this script and its settings leaves the arguments as the plugin expects them.
const [, settingsJson] = process.argv.splice(1, 2);
const plugin = process.argv[1];
const requireFromPlugin = createRequire(plugin);
const pulumi = requireFromPlugin("@pulumi/pulumi") as typeof Pulumi & { unknown: object };

hostLibrary(JSON.parse(settingsJson) as LibrarySettings, pulumi, () => pulumi.output(pulumi.unknown));
requireFromPlugin(plugin);
