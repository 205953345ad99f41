import type { IncomingMessage } from 'node:http';
import type { FastifyRequest } from 'fastify';
import type { TSchema } from 'typebox';
import { Compile } from 'typebox/compile';
import { LIMITS } from '../../entry/limits.js';
import { excerpt, invalid, messageOf, tooLarge, type LogError } from '../../entry/status.js';
import { didYouMean } from '../../entry/suggest.js';
import { readBody } from '../body.js';
import type { App } from '../context.js';

/** The parts of JSON Schema that coercion and messages need. */
interface Shape {
  type?: string;
  anyOf?: Shape[];
  description?: string;
  properties?: Record<string, Shape>;
  required?: string[];
  additionalProperties?: unknown;
}

/** A URL holds only text. Unlike the usual coercion, this never rounds, trims or picks one of several. */
function coerce(value: unknown, { type, anyOf }: Shape): unknown {
  if (typeof value !== 'string') return value;
  const accepts = (wanted: string): boolean =>
    type === wanted || !!anyOf?.some((shape) => shape.type === wanted);
  if (accepts('integer') && /^\d+$/.test(value)) return Number(value);
  if (accepts('boolean') && /^(?:true|false)$/.test(value)) return value === 'true';
  return value;
}

function explain(shape: Shape, data: unknown, path: string, isBody: boolean): LogError {
  const properties = shape.properties ?? {};
  if (typeof data !== 'object' || data === null || Array.isArray(data)) {
    return invalid(`The body must be a JSON object. ${shape.description ?? ''}`.trim());
  }
  const names = Object.keys(properties);
  const unknown = Object.keys(data).find((name) => !names.includes(name));
  if (unknown !== undefined && shape.additionalProperties === false) {
    return invalid(
      `Unknown ${isBody ? 'key' : 'parameter'} ${excerpt(unknown)}.${didYouMean(unknown, names)}`,
    );
  }
  const missing = shape.required?.find((name) => !(name in data));
  const name = missing ?? path.split('/')[1] ?? '';
  const help = properties[name]?.description ?? shape.description ?? '';
  if (missing) return invalid(`"${name}" is required. ${help}`);
  const value = (data as Record<string, unknown>)[name];
  if (value === undefined) return invalid(help);
  if (Array.isArray(value) && !isBody) return invalid(`${name} may be given only once.`);
  const shown = excerpt(typeof value === 'string' ? value : JSON.stringify(value));
  return invalid(`${name} cannot be ${shown}. ${help}`);
}

async function parseJson(request: FastifyRequest, payload: IncomingMessage): Promise<unknown> {
  const body = await readBody(request, payload, (size) => {
    if (size > LIMITS.queryBodyBytes)
      throw tooLarge(`The body is larger than ${LIMITS.queryBodyBytes} bytes.`);
  });
  try {
    return body.length === 0 ? undefined : (JSON.parse(new TextDecoder().decode(body)) as unknown);
  } catch (error) {
    throw invalid(`The body is not valid JSON: ${messageOf(error)}.`);
  }
}

/** Validates with the routes' TypeBox schemas, whatever options a host application gave Fastify. */
export function validateRequests(app: App): void {
  app.setValidatorCompiler<TSchema>(({ schema, httpPart }) => {
    const shape = schema as Shape;
    const properties = new Map(Object.entries(shape.properties ?? {}));
    let validator: ReturnType<typeof Compile> | undefined;
    return (given: unknown) => {
      const data = (given ?? {}) as Record<string, unknown>;
      if (httpPart !== 'body') {
        for (const name in data) data[name] = coerce(data[name], properties.get(name) ?? {});
      }
      validator ??= Compile(schema);
      if (validator.Check(data)) return { value: data };
      return {
        error: explain(shape, data, validator.Errors(data)[0]?.instancePath ?? '', httpPart === 'body'),
      };
    };
  });
  // Reply schemas are only documentation. Serializing by them would drop any field that they do not list.
  app.setSerializerCompiler(() => (data) => `${JSON.stringify(data)}\n`);
  // curl labels everything as a form unless told otherwise, so the Content-Type says nothing.
  app.removeAllContentTypeParsers();
  app.addContentTypeParser('*', parseJson);
}
