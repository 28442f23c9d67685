import { parseJson } from "./json.js";

// The parts of an OpenAPI document that the page reads.

export interface Reference {
  $ref?: string;
}

export interface Schema extends Reference {
  [keyword: string]: unknown;
  type?: string | string[];
  title?: string;
  description?: string;
  format?: string;
  properties?: Record<string, Schema>;
  additionalProperties?: Schema | boolean;
  required?: string[];
  items?: Schema;
  allOf?: Schema[];
  anyOf?: Schema[];
  oneOf?: Schema[];
  enum?: unknown[];
}

export interface Described extends Reference {
  description?: string;
  schema?: Schema;
  examples?: Record<string, Reference & { value?: unknown }>;
}

export interface Parameter extends Described {
  name: string;
  in: string;
  required?: boolean;
}

export interface Message extends Reference {
  description?: string;
  required?: boolean;
  headers?: Record<string, Described>;
  content?: Record<string, Described>;
}

type Security = Record<string, string[]>[];

interface OperationObject {
  operationId?: string;
  summary?: string;
  description?: string;
  tags?: string[];
  parameters?: Parameter[];
  requestBody?: Message;
  responses?: Record<string, Message>;
  security?: Security;
}

const METHODS = ["get", "post", "put", "patch", "delete"] as const;

type PathItem = Reference & { parameters?: Parameter[] } & { [method in (typeof METHODS)[number]]?: OperationObject };

interface OpenApiDocument {
  info: { title: string; version: string; description?: string };
  tags?: { name: string; description?: string }[];
  paths: Record<string, PathItem>;
  security?: Security;
}

export interface Operation extends OperationObject {
  id: string;
  method: string;
  path: string;
  tags: string[];
  parameters: Parameter[];
}

/** A document whose references are followed only when they are looked at. */
export class Api {
  readonly document: OpenApiDocument;
  readonly operations: readonly Operation[];

  constructor(readonly text: string) {
    this.document = parseJson(text) as OpenApiDocument;
    this.operations = Object.entries(this.document.paths).flatMap(([path, item]) =>
      this.operationsOf(path, this.resolve(item)),
    );
  }

  target(reference: string): object | undefined {
    let node: unknown = this.document;
    for (const step of reference.split("/").slice(1)) {
      const key = decodeURIComponent(step).replaceAll("~1", "/").replaceAll("~0", "~");
      node = (node as Record<string, unknown> | undefined)?.[key];
    }
    return node as object | undefined;
  }

  /** What stands beside a reference wins over its target. Schemas add up instead: see `flatten`. */
  resolve<Node extends Reference>(node: Node): Node {
    const seen = new Set<string>();
    while (node.$ref && !seen.has(node.$ref)) {
      const { $ref, ...own } = node;
      seen.add($ref);
      node = { ...this.target($ref), ...own } as Node;
    }
    return node;
  }

  examplesOf({ examples = {} }: Described): [string, unknown][] {
    return Object.entries(examples).map(([name, example]) => [name, this.resolve(example).value ?? null]);
  }

  private operationsOf(path: string, item: PathItem): Operation[] {
    return METHODS.flatMap((method) => {
      const operation = item[method];
      if (!operation) return [];
      const all = [...(item.parameters ?? []), ...(operation.parameters ?? [])].map((each) => this.resolve(each));
      return {
        ...operation,
        id: operation.operationId ?? `${method} ${path}`,
        method: method.toUpperCase(),
        path,
        tags: operation.tags?.length ? operation.tags : ["default"],
        parameters: [...new Map(all.map((each) => [`${each.in} ${each.name}`, each])).values()],
        security: operation.security ?? this.document.security,
      };
    });
  }
}

export const linkTo = ({ tags: [tag = ""], id }: Operation): string =>
  `#/${encodeURIComponent(tag)}/${encodeURIComponent(id)}`;

/** The id alone decides, so a link outlives a change of tags. */
export const isLinkTo = (hash: string, { id }: Operation): boolean => hash.endsWith(`/${encodeURIComponent(id)}`);
