// Views are plain functions from data to these nodes. They run in the browser and in the gateway, so they import no
// value from outside this folder. A string is always text.

export interface ViewNode {
  readonly tag: string;
  /** `data-key` tells siblings apart from one refresh to the next. */
  readonly attributes: Readonly<Record<string, string | number | boolean | undefined>>;
  readonly children: readonly Child[];
}

export type Child = ViewNode | string | false | undefined;

export function h(tag: string, attributes: ViewNode["attributes"], ...children: (Child | Child[])[]): ViewNode {
  return { tag, attributes, children: children.flat() };
}

export function attributesOf({ attributes }: ViewNode): [string, string][] {
  return Object.entries(attributes)
    .filter(([, value]) => value !== undefined && value !== false)
    .map(([name, value]) => [name, value === true ? "" : String(value)]);
}
