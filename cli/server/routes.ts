// Apache Livy's batch API.
import { type FastifyError, type FastifyInstance, type FastifySchemaValidationError, fastify } from "fastify";
import { CommandError } from "../command.js";
import type { Log } from "../terminal.js";
import type { Access } from "./access.js";
import type { Batch } from "./batch.js";
import { readLog } from "./batch-log.js";
import type { Batches } from "./batches.js";
import { Refusal } from "./refusal.js";
import { BATCH_REQUEST_SCHEMA, type BatchRequest, jobOf, type ServerRules } from "./request.js";

interface OneBatch {
  Params: { id: string };
}

interface Paged {
  Querystring: { from: number; size: number };
}

const BODY_LIMIT_BYTES = 1 << 20;
const REQUEST_TIMEOUT_MS = 30_000;
const LINES_IN_BATCH = 10;

export function livyServer(batches: Batches, rules: ServerRules, access: Access, log: Log): FastifyInstance {
  const server = closedServer(access, log);

  server.get<Paged>("/batches", paged(0), ({ query }) => {
    const all = batches.list();
    const from = Math.max(0, query.from);
    return { from, total: all.length, sessions: all.slice(from, from + Math.max(0, query.size)).map(view) };
  });

  server.post<{ Body: BatchRequest }>("/batches", { schema: { body: BATCH_REQUEST_SCHEMA } }, ({ body, headers }, reply) => {
    const batch = batches.add(jobOf(body, rules), body.name || null, access.admit(headers));
    reply.code(201).header("location", `/batches/${batch.record.id}`);
    return view(batch);
  });

  server.get<OneBatch>("/batches/:id", ({ params }) => view(batches.find(params.id)));

  server.get<OneBatch>("/batches/:id/state", ({ params }) => {
    const { record, state } = batches.find(params.id);
    return { id: record.id, state };
  });

  server.get<OneBatch & Paged>("/batches/:id/log", paged(-1), ({ params, query }) => {
    const { record, folder } = batches.find(params.id);
    const lines = readLog(folder);
    const size = query.size < 0 ? lines.length : query.size;
    const from = query.from < 0 ? Math.max(0, lines.length - size) : query.from;
    return { id: record.id, from, total: lines.length, log: lines.slice(from, from + size) };
  });

  server.delete<OneBatch>("/batches/:id", async ({ params }) => {
    await batches.delete(batches.find(params.id));
    return { msg: "deleted" };
  });
  return server;
}

function view({ record: { id, name, owner }, state, folder }: Batch): object {
  const appInfo = { driverLogUrl: null, sparkUiUrl: null };
  return { id, name, owner, proxyUser: null, state, appId: null, appInfo, log: readLog(folder, LINES_IN_BATCH) };
}

function paged(from: number): { schema: object } {
  const properties = { from: { type: "integer", default: from }, size: { type: "integer", default: 100 } };
  return { schema: { querystring: { type: "object", properties } } };
}

/** A server without routes that takes only JSON from those whom `access` admits, and fails as Livy does. */
function closedServer(access: Access, log: Log): FastifyInstance {
  const server = fastify({
    bodyLimit: BODY_LIMIT_BYTES,
    requestTimeout: REQUEST_TIMEOUT_MS,
    forceCloseConnections: true,
    routerOptions: { ignoreTrailingSlash: true, maxParamLength: 4096 },
    ajv: { customOptions: { removeAdditional: false, coerceTypes: true, allowUnionTypes: true } },
    schemaErrorFormatter: ([error], part) => new Error(validationText(error, part)),
  });
  server.addHook("onRequest", async ({ headers }, reply) => {
    reply.header("x-content-type-options", "nosniff").header("cache-control", "no-store");
    access.admit(headers);
  });
  // A form can post plain text without the browser asking first. Clients name JSON even on a DELETE without a body.
  const parseJson = server.getDefaultJsonParser("error", "error");
  server.removeAllContentTypeParsers();
  server.addContentTypeParser<string>("application/json", { parseAs: "string" }, (request, text, done) =>
    text === "" ? done(null) : parseJson(request, text, done),
  );
  server.setNotFoundHandler(() => {
    throw new Refusal(404, "This server has Livy's batch API only, under /batches.");
  });
  server.setErrorHandler<FastifyError>((error, _, reply) => {
    const status = error instanceof CommandError ? 400 : (error.statusCode ?? 500);
    if (status === 401) reply.header("www-authenticate", 'Basic realm="millrace", charset="UTF-8", Bearer realm="millrace"');
    if (status >= 500) log("ERROR", error.stack ?? error.message);
    return reply.code(status).send({ msg: status === 415 ? "Send the header Content-Type: application/json." : error.message });
  });
  return server;
}

function validationText({ keyword, params, instancePath, message }: FastifySchemaValidationError, part: string): string {
  if (keyword === "additionalProperties") return `Unrecognized field "${params.additionalProperty}".`;
  return `${instancePath ? `"${instancePath.slice(1)}"` : `The ${part}`} ${message}.`;
}
