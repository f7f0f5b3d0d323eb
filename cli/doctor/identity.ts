// Whose rights are checked. Microsoft's clients prefer the AZURE_* variables and a managed identity to az login, and
// Pulumi does not, so the two may sign in as different identities.
import type { Cloud } from "../../components/internal";
import { ifReadable } from "../../support/errors";
import { rethrowAsUserError } from "../azure/clientErrors";
import type { Connection } from "../azure/remotePipeline";
import { pass, type Result, unknown } from "./results";
import { azAccount, type StackPipeline } from "./stack";

/** The application id in a token that az login has got for a person. */
const AZURE_CLI = "04b07795-8ddb-461a-bbee-02f9e1bf7b46";

/** https://learn.microsoft.com/entra/identity-platform/access-token-claims-reference */
interface Claims {
  oid?: string;
  upn?: string;
  unique_name?: string;
  appid?: string;
}

/** The identity that the checks are made as. */
export interface Caller {
  objectId?: string;
  /** A person's sign-in name, or an application's client id. */
  name: string;
  /** Why Pulumi may deploy as another identity, if it may. */
  doubt?: string;
}

/** Signs in once for all the clients. */
export async function signIn(
  connection: Connection,
  pipeline: StackPipeline,
): Promise<{ signedIn: Connection; caller: Caller }> {
  const token = await connection.credential
    .getToken(scopesOf(pipeline.cloud))
    .catch(rethrowAsUserError("sign in to Azure"));
  const [, encodedClaims = ""] = token?.token.split(".") ?? [];
  const claims = ifReadable(() => JSON.parse(Buffer.from(encodedClaims, "base64url").toString()) as Claims) ?? {};
  const name = claims.upn ?? claims.unique_name ?? claims.appid ?? "an identity that its token does not name";
  const caller = { objectId: claims.oid, name, doubt: await doubtAbout(name, claims, pipeline) };
  return { signedIn: { ...connection, credential: { getToken: () => Promise.resolve(token) } }, caller };
}

export function checkIdentity({ name, doubt }: Caller): Result {
  const fix = "Sign both in as one identity: unset the AZURE_* variables, or give them the values of the ARM_* ones.";
  const verdict = doubt
    ? unknown(`doctor is signed in as ${name}, and ${doubt}.`, fix)
    : pass(`is ${name}, for doctor and for Pulumi`);
  return { check: "identity", subject: "Your identity", ...verdict };
}

function scopesOf({ managementHost }: Cloud): string[] {
  return [`https://${managementHost}/.default`];
}

async function doubtAbout(name: string, { appid }: Claims, pipeline: StackPipeline): Promise<string | undefined> {
  const setting = (key: string, variable: string): string | undefined =>
    pipeline.providerSetting(key) ?? process.env[variable];
  if (setting("useDefaultAzureCredential", "ARM_USE_DEFAULT_AZURE_CREDENTIAL") === "true") return undefined;
  const clientId = setting("clientId", "ARM_CLIENT_ID");
  if (!clientId && setting("useMsi", "ARM_USE_MSI") === "true")
    return "Pulumi would use this machine's managed identity";
  if (!clientId && appid === AZURE_CLI) return undefined;

  const deployer = clientId || (await azAccount("user.name"));
  if (!deployer) return "Pulumi would use az login, which names nobody";
  return deployer.toLowerCase() === name.toLowerCase() ? undefined : `Pulumi would sign in as ${deployer}`;
}
