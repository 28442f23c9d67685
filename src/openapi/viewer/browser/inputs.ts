import type { Api, Described, Message, Parameter } from "./api.js";
import { element } from "./dom.js";
import { USUAL_SIZE, exampleOf } from "./example.js";
import { compactJson, indentJson, plainText } from "./json.js";
import { heading, notesOf } from "./schema-view.js";
import { type FlatSchema, flatten } from "./schema.js";
import { chooser } from "./widgets.js";

export interface ParameterInput {
  readonly parameter: Parameter;
  readonly view: HTMLElement;
  /** None when it is left empty, and several for a list. */
  readonly texts: () => string[];
}

export interface Body {
  readonly type: string;
  readonly content: string | File;
}

export interface BodyInput {
  readonly view: HTMLElement;
  readonly body: () => Body | undefined;
}

const MAX_ROWS = 18;

export const isJson = (mediaType: string): boolean => /[/+]json\s*(;|$)/.test(mediaType);

function controlFor({ types, keywords }: FlatSchema): HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement {
  if (types.includes("array")) return element("textarea", { rows: 2, placeholder: "One value on each line" });
  const values = keywords.enum ?? (types.includes("boolean") ? [true, false] : undefined);
  if (!values) return element("input", { autocomplete: "off", spellcheck: false });
  const select = element("select");
  for (const value of ["", ...values])
    if (value !== null) select.append(new Option(plainText(value), plainText(value)));
  return select;
}

export function parameterInput(api: Api, parameter: Parameter): ParameterInput {
  const { name, required = false, description } = parameter;
  const schema = flatten(api, parameter.schema);
  const control = Object.assign(controlFor(schema), { required, ariaLabel: name });
  const [example] = api.examplesOf(parameter);
  if (example) control.value = [example[1]].flat().map(plainText).join("\n");
  const place = element("span", { className: "type" }, `in ${parameter.in}`);
  const head = element("div", { className: "head" }, ...heading(api, name, schema, required), place);
  return {
    parameter,
    view: element("div", { className: "parameter" }, head, control, ...notesOf(api, schema, description)),
    texts: () => control.value.split("\n").filter(Boolean),
  };
}

function jsonInput(api: Api, type: string, media: Described): BodyInput {
  const editor = element("textarea", { ariaLabel: "Body", spellcheck: false });
  const starts: (readonly [string, () => unknown])[] = [
    ...api.examplesOf(media).map(([name, value]) => [name, () => value] as const),
    ["Made-up values", () => exampleOf(api, media.schema ?? {}, USUAL_SIZE)],
    ["Required members only", () => exampleOf(api, media.schema ?? {}, 0)],
  ];
  const examples = chooser("Example", starts, (make) => {
    editor.value = indentJson(compactJson(make()));
    editor.rows = Math.min(editor.value.split("\n").length + 1, MAX_ROWS);
  });
  return {
    view: element("div", { className: "body" }, examples, editor),
    // The text goes as it was typed, so its digits are the caller's.
    body: () => (editor.value.trim() ? { type, content: editor.value } : undefined),
  };
}

function fileInput(type: string, required: boolean): BodyInput {
  const picker = element("input", { type: "file", required, ariaLabel: "Body" });
  return {
    view: element("div", { className: "body" }, element("p", { className: "type" }, `Body, as ${type}`), picker),
    body() {
      const file = picker.files?.[0];
      return file && { type: type.includes("*") ? file.type || "application/octet-stream" : type, content: file };
    },
  };
}

export function bodyInput(api: Api, { content = {}, required = false }: Message): BodyInput | undefined {
  const all = Object.entries(content);
  const json = all.find(([type, { schema }]) => isJson(type) && flatten(api, schema).keywords.format !== "binary");
  return json ? jsonInput(api, ...json) : all[0] && fileInput(all[0][0], required);
}
