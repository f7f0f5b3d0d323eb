import { type handleUnaryCall, Server, ServerCredentials } from "@grpc/grpc-js";

/** A large archive's list of members is over gRPC's usual limit. */
export const GRPC_OPTIONS = { "grpc.max_receive_message_length": 400 * 1024 * 1024 };

/** A gRPC method from a function. */
export function unary<Request, Response>(
  handle: (request: Request) => Response | Promise<Response>,
): handleUnaryCall<Request, Response> {
  return (call, callback) => {
    Promise.resolve(call.request)
      .then(handle)
      .then((response) => callback(null, response), callback);
  };
}

/** Starts a server on a free port of this machine. */
export function listen(addServices: (server: Server) => void): Promise<{ server: Server; port: number }> {
  const server = new Server(GRPC_OPTIONS);
  addServices(server);
  return new Promise((resolve, reject) =>
    server.bindAsync("127.0.0.1:0", ServerCredentials.createInsecure(), (error, port) =>
      error ? reject(error) : resolve({ server, port }),
    ),
  );
}
