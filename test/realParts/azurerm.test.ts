// azurerm, which is the code inside @pulumi/azure, creates, edits and destroys our triggers under OpenTofu. A server on
// loopback stands in for Azure, and refuses to change a started trigger, as Azure does.
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:https";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { blobPath, scheduledTime, storageUri, windowStart } from "spark-pipeline";
import { SUBSCRIPTION_ID, TOKENS } from "../../offline/azure/answers";
import { ensureAzurerm } from "../../sandbox/realParts/install";
import { runProcess } from "../../support/processes";
import { isRecord } from "../../support/records";
import { folder, write } from "../support/files";
import { deploy, idOf, withArgs } from "../support/mocks";

const TYPES = {
  [TOKENS.schedule]: "azurerm_data_factory_trigger_schedule",
  [TOKENS.tumblingWindow]: "azurerm_data_factory_trigger_tumbling_window",
  [TOKENS.blobEvent]: "azurerm_data_factory_trigger_blob_event",
};
/** Pulumi's bridge puts these in the plural. */
const RENAMED = {
  pipelines: "pipeline",
  daysOfWeeks: "days_of_week",
  daysOfMonths: "days_of_month",
  monthlies: "monthly",
};

function triggers(isEdited: boolean) {
  const hour = isEdited ? 7 : 6;
  const day = scheduledTime("yyyy-MM-dd", { timeZone: "Australia/Sydney", offset: isEdited ? "-1d" : undefined });
  const schedule = (cron: string, more = {}) => ({ schedule: { cron, ...more }, parameters: { day, count: hour } });
  const window = (size: string, more = {}) => ({
    tumblingWindow: { size, startTime: "2027-01-31", maxConcurrency: hour, ...more },
    parameters: { day: windowStart("yyyy-MM-dd"), list: ["it's"] },
  });
  const blobs = (filter) => ({ blobCreated: filter, parameters: { day: storageUri(blobPath()) } });
  return {
    daily: schedule(`0 ${hour} * * *`),
    sydney: schedule(`0 ${hour} * * MON-FRI`, { timeZone: "Australia/Sydney" }),
    london: schedule(`*/30 ${hour} L * *`, { timeZone: "Europe/London" }),
    tokyo: schedule(`0 ${hour} 1 */3 *`, { timeZone: "Asia/Tokyo" }),
    bounded: schedule("0 0 * * FRI#2", {
      timeZone: "America/New_York",
      startTime: "2027-01-01",
      endTime: `2040-0${hour}-01`,
    }),
    paused: { ...schedule("@daily"), enabled: isEdited },
    hourly: window("1h", { delay: "10m", retries: 2 }),
    monthly: window("1 month", { endTime: "2040-01-01" }),
    arrivals: blobs({ prefix: isEdited ? "data/new/" : "data/in/", suffix: "_SUCCESS" }),
    elsewhere: blobs({
      prefix: "data",
      storageAccountId: idOf("Storage/storageAccounts/other").replace("resourceGroups", "resourcegroups"),
    }),
  };
}

function toTerraform(value, key = "") {
  // Terraform would read ${ and %{ as its own templates, which Pulumi does not.
  if (typeof value === "string") return value.replace(/([$%])\{/g, "$1$1{");
  if (Array.isArray(value)) return value.map((item) => toTerraform(item));
  if (!isRecord(value)) return value;
  const rename = (name: string) =>
    key === "parameters" ? name : (RENAMED[name] ?? name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`));
  return Object.fromEntries(Object.entries(value).map(([name, item]) => [rename(name), toTerraform(item, name)]));
}

const cwd = folder();
const stored = new Map<string, { name: string; properties }>();
let host: string, server;

function answer(method: string, path: string, body: string): [number, unknown?] {
  const url = `https://${host}/`;
  if (path === "/metadata/endpoints") {
    const authentication = { loginEndpoint: url, audiences: [url], tenant: "common", identityProvider: "AAD" };
    return [
      200,
      {
        name: "Loopback",
        resourceManager: url,
        microsoftGraphResourceId: url,
        authentication,
        suffixes: { storage: "localhost", keyVaultDns: "localhost" },
      },
    ];
  }
  if (path.endsWith("/token")) {
    const claims = Buffer.from(
      JSON.stringify({ oid: SUBSCRIPTION_ID, tid: SUBSCRIPTION_ID, appid: SUBSCRIPTION_ID }),
    ).toString("base64url");
    return [200, { access_token: `e30.${claims}.x`, token_type: "Bearer", expires_in: 3600 }];
  }
  const [, id, name, action] = /^(.*\/triggers\/([^/]+))(?:\/(\w+))?$/.exec(path) ?? [];
  const trigger = stored.get(name);
  const refusal = (status: number, code: string): [number, unknown] => [status, { error: { code, message: code } }];
  if (!name || (!trigger && method !== "PUT")) return refusal(404, "NotFound");
  if (action) return ((trigger.properties.runtimeState = action === "start" ? "Started" : "Stopped"), [200]);
  if (method === "GET") return [200, { id, ...trigger }];
  if (trigger?.properties.runtimeState === "Started") return refusal(400, "TriggerEnabledCannotUpdate");
  if (method === "DELETE") return (stored.delete(name), [200]);
  stored.set(name, { name, properties: { ...JSON.parse(body).properties, runtimeState: "Stopped" } });
  return [200, { id, ...stored.get(name) }];
}

beforeAll(async () => {
  const certificate = [
    "-subj",
    "/CN=127.0.0.1",
    "-addext",
    "subjectAltName=IP:127.0.0.1",
    "-keyout",
    "key.pem",
    "-out",
    "cert.pem",
  ];
  execFileSync("openssl", ["req", "-x509", "-newkey", "rsa:2048", "-nodes", "-days", "1", ...certificate], {
    cwd,
    stdio: "ignore",
  });
  const [key, cert] = ["key.pem", "cert.pem"].map((name) => readFileSync(join(cwd, name)));
  server = createServer({ key, cert }, async (request, response) => {
    const [status, body] = answer(request.method, request.url.split("?")[0].replace(/^\/+/, "/"), await text(request));
    response.writeHead(status, { "content-type": "application/json" }).end(JSON.stringify(body));
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  host = `127.0.0.1:${(server.address() as AddressInfo).port}`;
});
afterAll(() => server.close().closeAllConnections());

async function tofu(...args: string[]) {
  const env = {
    HOME: cwd,
    SSL_CERT_FILE: join(cwd, "cert.pem"),
    ARM_PROVIDER_ENHANCED_VALIDATION: "false",
    CHECKPOINT_DISABLE: "1",
    // Go uses no proxy for loopback, and a request for any other host ends at this closed port.
    HTTPS_PROXY: "http://127.0.0.1:1",
    HTTP_PROXY: "http://127.0.0.1:1",
  };
  const { code, stdout, stderr } = await runProcess(join(ensureAzurerm(), "bin/tofu"), [...args, "-no-color"], {
    cwd,
    env,
    isolated: true,
    timeout: 240_000,
  });
  expect([args[0], code === 0 || stdout.slice(-3000) + stderr]).toEqual([args[0], true]);
}

/** Writes what the component gives the provider as OpenTofu's configuration. Gives our model of what that sends. */
async function configure(isEdited: boolean) {
  const parameters = {
    day: { type: "String" },
    count: { type: "Int", default: 0 },
    list: { type: "Array", default: [] },
  };
  const deployed = await deploy(withArgs({ parameters, triggers: triggers(isEdited) }));
  const resource = {};
  for (const { type, inputs } of deployed.resources.filter(({ type }) => type in TYPES)) {
    (resource[TYPES[type]] ??= {})[inputs.name] = toTerraform(inputs);
  }
  const login = {
    subscription_id: SUBSCRIPTION_ID,
    tenant_id: SUBSCRIPTION_ID,
    client_id: SUBSCRIPTION_ID,
    client_secret: "x",
  };
  const azurerm = {
    features: {},
    metadata_host: host,
    resource_provider_registrations: "none",
    use_cli: false,
    use_msi: false,
    use_oidc: false,
    ...login,
  };
  const terraform = { required_providers: { azurerm: { source: "registry.terraform.io/hashicorp/azurerm" } } };
  write(cwd, { "main.tf.json": JSON.stringify({ terraform, provider: { azurerm }, resource }) });
  return Object.fromEntries(deployed.triggers.map((trigger) => [trigger.name, trigger]));
}

test("it creates, edits and destroys each kind of trigger, sends what we expect, and leaves no diff", async () => {
  await configure(false);
  await tofu("init", "-plugin-dir", join(ensureAzurerm(), "plugins"));
  for (const isEdited of [false, true]) {
    const expected = await configure(isEdited);
    await tofu("apply", "-auto-approve");
    expect(Object.fromEntries(stored)).toMatchObject(expected);
    await tofu("plan", "-detailed-exitcode");
  }
  await tofu("destroy", "-auto-approve");
  expect(stored.size).toBe(0);
});
