import { createRequire } from "node:module";
import { credentials, type Server } from "@grpc/grpc-js";
import { CallbacksClient } from "@pulumi/pulumi/proto/callback_grpc_pb";
import { type Callback, CallbackInvokeRequest, type CallbackInvokeResponse } from "@pulumi/pulumi/proto/callback_pb";
import { EngineService } from "@pulumi/pulumi/proto/engine_grpc_pb";
import { type LogRequest, LogSeverity, SetRootResourceResponse } from "@pulumi/pulumi/proto/engine_pb";
import { CallResponse, type InvokeResponse } from "@pulumi/pulumi/proto/provider_pb";
import { ResourceMonitorService } from "@pulumi/pulumi/proto/resource_grpc_pb";
import * as proto from "@pulumi/pulumi/proto/resource_pb";
import type * as Empties from "google-protobuf/google/protobuf/empty_pb";
import type * as Structs from "google-protobuf/google/protobuf/struct_pb";
import { answerResource, TOKENS } from "../azure/answers";
import { type Properties, reveal, UNKNOWN } from "../azure/wire";
import { GRPC_OPTIONS, listen, unary } from "./grpc";

// Use the SDK's own copy of protobuf, so that the SDK's messages never contain messages of another version.
const requireFromSdk = createRequire(require.resolve("@pulumi/pulumi/proto/resource_pb"));
const { Empty } = requireFromSdk("google-protobuf/google/protobuf/empty_pb") as typeof Empties;
const { Struct } = requireFromSdk("google-protobuf/google/protobuf/struct_pb") as typeof Structs;
type Struct = Structs.Struct;

/** A resource that a program registered. Its inputs are in the engine's form, with secrets and unknowns marked. */
export interface RegisteredResource {
  urn: string;
  type: string;
  name: string;
  parent: string;
  /** The id that the model gives it. Its subscription and its generated names are not real. */
  id: string;
  /** The URN and the id of its explicit provider, joined by `::`. Empty for the default one. */
  provider: string;
  inputs: Properties;
  /** For each input, the URNs of the resources whose outputs it is made from. */
  sources: Record<string, string[] | undefined>;
  /** Its options that keep a deploy from deleting it, after its transforms and with what it inherits. */
  options: { protect: boolean; retainOnDelete: boolean };
  /** Where the program creates it. */
  position?: { uri: string; line: number };
}

/** What a transform is given, and may change. */
interface Transformable {
  properties: Struct;
  options: proto.TransformResourceOptions;
}

/** An error or a warning that a program logged, or that the engine would have reported. */
export interface Diagnostic {
  isError: boolean;
  message: string;
  urn: string;
}

/** A running mock engine. Its lists grow as the program runs. */
export interface MockEngine {
  address: string;
  resources: RegisteredResource[];
  diagnostics: Diagnostic[];
  stop(): void;
}

export interface MockEngineOptions {
  project: string;
  stack: string;
  /** The region of a resource whose program names none. Default: the model's own. */
  defaultLocation?: string;
  answerInvoke(token: string, args: Properties): Properties | undefined;
  /** Creates a `SparkPipeline` for a program in another language, and gives its outputs. */
  construct(registration: proto.RegisterResourceRequest, inputs: Struct): Promise<Struct | undefined>;
}

/**
 * Starts a server that answers a program in the engine's place, from the model of Azure. What the model does not know
 * stays unknown, as in a first preview. Unlike the SDK's own mocks, it applies `transforms` and accepts resource hooks.
 */
export async function startMockEngine(options: MockEngineOptions): Promise<MockEngine> {
  const mockStack = new MockStack(options);
  const { server, port } = await listen((grpcServer) => addServices(grpcServer, mockStack));
  const { resources, diagnostics } = mockStack;
  return { address: `127.0.0.1:${port}`, resources, diagnostics, stop: () => server.forceShutdown() };
}

function addServices(server: Server, stack: MockStack): void {
  const acknowledge = unary(() => new Empty());
  server.addService(EngineService, {
    log: unary((request: LogRequest) => stack.log(request)),
    setRootResource: unary(() => new SetRootResourceResponse()),
    requirePulumiVersion: acknowledge,
  });
  server.addService(ResourceMonitorService, {
    supportsFeature: unary(() => new proto.SupportsFeatureResponse().setHassupport(true)),
    registerResource: unary((request: proto.RegisterResourceRequest) => stack.registerResource(request)),
    invoke: unary((request: proto.ResourceInvokeRequest) => stack.invoke(request)),
    readResource: unary((request: proto.ReadResourceRequest) => stack.readResource(request)),
    call: unary(() => new CallResponse().setReturn(new Struct())),
    registerPackage: unary(() => new proto.RegisterPackageResponse().setRef("package")),
    registerStackTransform: unary((callback: Callback) => stack.registerStackTransform(callback)),
    registerStackInvokeTransform: acknowledge,
    registerResourceHook: acknowledge,
    registerErrorHook: acknowledge,
    registerResourceOutputs: acknowledge,
    signalAndWaitForShutdown: acknowledge,
  });
}

/** Records what a program registers and logs. Each public method handles the engine's request of the same name. */
class MockStack {
  readonly resources: RegisteredResource[] = [];
  readonly diagnostics: Diagnostic[] = [];
  /** For every resource, its own transforms and then those that it inherits. */
  private readonly transformsByUrn = new Map<string, Callback[]>();
  private readonly stackTransforms: Callback[] = [];
  /** What the invoke `getResource` gives for each resource. */
  private readonly statesByUrn = new Map<string, Properties>();
  /** The program's own request for each component that the plugin registers. It has the transforms and the position. */
  private readonly remoteRequests = new Map<string, proto.RegisterResourceRequest>();

  constructor(private readonly options: MockEngineOptions) {}

  async registerResource(request: proto.RegisterResourceRequest): Promise<proto.RegisterResourceResponse> {
    const type = request.getType();
    const name = request.getName();
    const parent = request.getParent();
    const urn = this.urnOf(type, name, parent);
    if (request.getRemote() && type === TOKENS.component) return this.registerRemote(request, urn);
    const isDuplicate = this.transformsByUrn.has(urn);
    if (isDuplicate) {
      const message = `Two resources of the type ${type} are named "${name}". Rename one.`;
      this.diagnostics.push({ isError: true, urn, message });
    }

    const original = this.remoteRequests.get(urn) ?? request;
    const transforms = this.transformsOf(original);
    this.transformsByUrn.set(urn, transforms);
    const transformed = await this.transform(request, transforms);
    const inputs = transformed.properties.toJavaScript();

    const fallback = { id: type.startsWith("pulumi:providers:") ? name : "", outputs: inputs };
    const { id, outputs } = answerResource(type, name, inputs) ?? fallback;
    const provider = request.getProvider();
    const options = this.withInherited(transformed.options, parent);
    const sources = sourcesOfInputs(request);
    const position = original.getSourceposition()?.toObject();
    this.resources.push({ urn, type, name, parent, id, provider, inputs, sources, options, position });
    const state = inputs.location ? outputs : this.inDefaultLocation(outputs);
    this.statesByUrn.set(urn, { urn, id, state });
    // An empty id is unknown. From that the library learns that these are new, and that a back-fill is to come.
    const hidesId = type === TOKENS.tumblingWindow || type === TOKENS.role;
    return new proto.RegisterResourceResponse()
      .setUrn(urn)
      .setId(hidesId ? "" : id)
      .setObject(toStruct(state));
  }

  registerStackTransform(callback: Callback): Empties.Empty {
    this.stackTransforms.push(callback);
    return new Empty();
  }

  invoke(request: proto.ResourceInvokeRequest): InvokeResponse {
    const token = request.getTok();
    const args = reveal<Properties>(request.getArgs()?.toJavaScript() ?? {});
    const result =
      token === "pulumi:pulumi:getResource"
        ? this.statesByUrn.get(args.urn as string)
        : this.options.answerInvoke(token, args);
    // SDK versions differ in the class of this response, though not in its fields.
    const { responseType } = ResourceMonitorService.invoke as unknown as { responseType: typeof InvokeResponse };
    return new responseType().setReturn(toStruct(result ? this.inDefaultLocation(result) : args));
  }

  readResource(request: proto.ReadResourceRequest): proto.ReadResourceResponse {
    const isStackReference = request.getType() === "pulumi:pulumi:StackReference";
    const state = isStackReference ? { name: request.getId(), outputs: UNKNOWN, secretOutputNames: [] } : {};
    const urn = this.urnOf(request.getType(), request.getName(), request.getParent());
    return new proto.ReadResourceResponse().setUrn(urn).setProperties(toStruct(state));
  }

  log(request: LogRequest): Empties.Empty {
    const severity = request.getSeverity();
    const isError = severity === LogSeverity.ERROR;
    if (isError || severity === LogSeverity.WARNING) {
      this.diagnostics.push({ isError, message: request.getMessage(), urn: request.getUrn() });
    }
    return new Empty();
  }

  /** The program goes on if the component fails, with unknown outputs, so that the errors of later ones are found too. */
  private async registerRemote(
    request: proto.RegisterResourceRequest,
    urn: string,
  ): Promise<proto.RegisterResourceResponse> {
    this.remoteRequests.set(urn, request);
    const { properties: inputs } = await this.transform(request, this.transformsOf(request));
    const response = new proto.RegisterResourceResponse().setUrn(urn);
    try {
      return response.setObject(await this.options.construct(request, inputs));
    } catch (error) {
      this.diagnostics.push({ isError: true, urn, message: (error as Error).message });
      return response;
    }
  }

  private transformsOf(request: proto.RegisterResourceRequest): Callback[] {
    return [...request.getTransformsList(), ...(this.transformsByUrn.get(request.getParent()) ?? [])];
  }

  private async transform(request: proto.RegisterResourceRequest, transforms: Callback[]): Promise<Transformable> {
    const options = new proto.TransformResourceOptions();
    if (request.hasProtect()) options.setProtect(request.getProtect() === true);
    if (request.hasRetainondelete()) options.setRetainOnDelete(request.getRetainondelete() === true);
    let result: Transformable = { properties: request.getObject() ?? new Struct(), options };
    for (const callback of [...transforms, ...this.stackTransforms]) {
      result = await applyTransform(callback, request, result);
    }
    return result;
  }

  /** An option that is not set is the parent's. */
  private withInherited(options: proto.TransformResourceOptions, parentUrn: string): RegisteredResource["options"] {
    const inherited = this.resources.find(({ urn }) => urn === parentUrn)?.options;
    return {
      protect: (options.hasProtect() ? options.getProtect() : inherited?.protect) === true,
      retainOnDelete: (options.hasRetainOnDelete() ? options.getRetainOnDelete() : inherited?.retainOnDelete) === true,
    };
  }

  private inDefaultLocation(outputs: Properties): Properties {
    const { defaultLocation } = this.options;
    return outputs.location && defaultLocation ? { ...outputs, location: defaultLocation } : outputs;
  }

  /** A URN is `urn:pulumi:STACK::PROJECT::TYPE::NAME`. TYPE starts with the parent's, unless that is the stack. */
  private urnOf(type: string, name: string, parentUrn: string): string {
    const parentType = parentUrn.split("::")[2];
    const qualifiedType = parentType && parentType !== "pulumi:pulumi:Stack" ? `${parentType}$${type}` : type;
    return `urn:pulumi:${this.options.stack}::${this.options.project}::${qualifiedType}::${name}`;
  }
}

function sourcesOfInputs(request: proto.RegisterResourceRequest): RegisteredResource["sources"] {
  const sources: RegisteredResource["sources"] = {};
  request.getPropertydependenciesMap().forEach((dependencies, key) => (sources[key] = dependencies.getUrnsList()));
  return sources;
}

/** Calls back into the program, to apply one of its `transforms` to a resource. */
async function applyTransform(
  callback: Callback,
  resource: proto.RegisterResourceRequest,
  { properties, options }: Transformable,
): Promise<Transformable> {
  const request = new proto.TransformRequest()
    .setType(resource.getType())
    .setName(resource.getName())
    .setCustom(resource.getCustom())
    .setParent(resource.getParent())
    .setProperties(properties)
    .setOptions(options);
  const call = new CallbackInvokeRequest().setToken(callback.getToken()).setRequest(request.serializeBinary());
  const client = new CallbacksClient(callback.getTarget(), credentials.createInsecure(), GRPC_OPTIONS);
  const response = await new Promise<CallbackInvokeResponse>((resolve, reject) =>
    client.invoke(call, (error, result) => (error ? reject(error) : resolve(result))),
  ).finally(() => client.close());
  const changed = proto.TransformResponse.deserializeBinary(response.getResponse_asU8());
  return { properties: changed.getProperties() ?? properties, options: changed.getOptions() ?? options };
}

function toStruct(properties: Properties): Struct {
  return Struct.fromJavaScript(properties as Record<string, Structs.JavaScriptValue>);
}
