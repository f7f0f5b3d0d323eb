import * as pulumi from "@pulumi/pulumi";
import { RandomString } from "@pulumi/random";
import { type Finding, isError } from "../../support/findings";
import type { FindingLog } from "./findingLog";
import { awaitInput, type OptionalInput } from "./inputs";
import { slug, SUFFIX_LENGTH } from "./names";
import { expectRejection, type Verified } from "./rules/verify";

/** What the children of one component share: their parent, their place in Azure, and the checks that they wait for. */
export class Scope {
  readonly resourceGroupName: pulumi.Input<string>;
  readonly location?: OptionalInput<string>;
  readonly tags?: OptionalInput<Record<string, pulumi.Input<string>>>;
  /** Options for a look-up in Azure. It uses the component's provider, and waits for the component's `dependsOn`. */
  readonly invokeOptions: pulumi.InvokeOutputOptions;
  /** The role assignments that have been created so far. */
  readonly roleAssignments: pulumi.CustomResource[] = [];

  private readonly lookUpErrors: Promise<Finding[]>[] = [];
  /** Resolves to the component's `dependsOn` when every check has passed. Rejects if one fails. */
  private readonly ready: Promise<pulumi.Resource[]>;
  private readonly nameSuffix: pulumi.Output<string>;

  constructor(
    private readonly component: pulumi.Resource,
    readonly name: string,
    { plan, passed }: Verified<Pick<Scope, "resourceGroupName" | "location" | "tags">>,
    private readonly log: FindingLog,
    dependsOn: pulumi.ResourceOptions["dependsOn"],
  ) {
    this.resourceGroupName = plan.resourceGroupName;
    this.location = plan.location;
    this.tags = plan.tags;

    // Look-ups wait for the checks on the args. Children also wait for the checks on what was looked up.
    const dependencies = passed.then(() => awaitResources(dependsOn));
    this.invokeOptions = { parent: component, dependsOn: dependencies };
    this.ready = dependencies.then(async (resources) => {
      // The component's constructor has returned by the time this runs, so `reportIf` will not be called again.
      const errors = (await Promise.all(this.lookUpErrors)).flat();
      expectRejection(this.ready);
      if (errors.length > 0) throw log.validationError(errors);
      return resources;
    });

    // The suffix is not in Azure, so it need not wait for the checks. Its provider then starts alongside Azure's.
    this.nameSuffix = this.randomText(`${name}-suffix`, undefined, { dependsOn: [] });
  }

  /** Options for a child. They keep it from touching Azure until every check has passed and `after` exists. */
  options(extra: pulumi.CustomResourceOptions = {}, after: pulumi.Resource[] = []): pulumi.CustomResourceOptions {
    const dependsOn = this.ready.then((resources): pulumi.Resource[] => [...resources, ...after]);
    return { parent: this.component, dependsOn, ...extra };
  }

  /**
   * Wraps a value as an output of the component. After a failed check, the children's outputs never resolve. The
   * wrapped value rejects instead, so that nothing waits for it for ever.
   */
  output<T>(value: pulumi.Output<T>): pulumi.Output<T> {
    const checksPassed = this.ready.then(() => undefined);
    return pulumi.output(checksPassed).apply(() => value);
  }

  /** Reports a finding if a condition on something that was looked up in Azure is true. An error stops all children. */
  reportIf(condition: pulumi.Input<boolean>, path: string, finding: Finding): void {
    const findings = awaitInput(condition).then((resolved) => (resolved?.value === true ? [{ ...finding, path }] : []));
    if (isError(finding)) {
      this.lookUpErrors.push(findings);
    } else {
      pulumi.output(findings).apply((warnings) => this.log.warn(warnings));
    }
  }

  /** Reports a warning that comes up while the children are created, after the args were checked. */
  warn(path: string, warning: Finding): void {
    this.log.warn([{ ...warning, path }]);
  }

  /** Whether the component was given an explicit provider for this package. */
  hasProvider(packageName: string): boolean {
    return this.component.getProvider(`${packageName}:index:Resource`) !== undefined;
  }

  /** Tells the user of something that needs no change in the program. */
  inform(message: string): void {
    void pulumi.log.info(message, this.component);
  }

  /**
   * A name that is unique across Azure: the component's name with a random ending. List the property that takes it in
   * `ignoreChanges`, or renaming the component would replace the resource.
   */
  uniqueName(separator: "" | "-", maxLength: number, ending = this.nameSuffix): pulumi.Output<string> {
    const stem = slug(this.name, separator, maxLength - SUFFIX_LENGTH - separator.length);
    return pulumi.interpolate`${stem}${separator}${ending}`;
  }

  /** Random lower-case letters and digits, which stay the same until a value in `keepers` changes. */
  randomText(
    name: string,
    keepers?: Record<string, pulumi.Input<string>>,
    options?: pulumi.CustomResourceOptions,
  ): pulumi.Output<string> {
    const args = { length: SUFFIX_LENGTH, upper: false, special: false, keepers };
    return new RandomString(name, args, this.options(options)).result;
  }
}

/** The `dependsOn` option as a list. It may be one resource, a list, or an `Output` of either. */
async function awaitResources(dependsOn: pulumi.ResourceOptions["dependsOn"]): Promise<pulumi.Resource[]> {
  const resolved = await awaitInput(dependsOn);
  return [resolved?.value ?? []].flat() as pulumi.Resource[];
}
