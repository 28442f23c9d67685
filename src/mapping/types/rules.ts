import type { Field } from "../../codec/paths.js";
import { type Action, type HookFunction, type MemberValue, type Rule, STAGES, type Stage } from "../../codec/rules.js";
import type { Shapes } from "../../codec/shapes/compiler.js";
import { ObjectShape } from "../../codec/shapes/object.js";
import { cached, mapDefined } from "../../collections.js";
import { whyUnreadable } from "../../errors.js";
import type { ComplexType, Type } from "../../contract/xsd/model.js";
import { suggestion } from "../../text.js";
import { shortPath } from "../files/problems.js";
import type { Setting } from "../files/setting.js";
import type { WrittenMapping, WrittenRule, WrittenValues } from "../format.js";
import type { RequestContext, Source } from "../sources.js";
import { type Supplier, type ValueRules, readSupplier } from "../values.js";
import { type Addressed, findMember } from "./addresses.js";
import { functionsOf } from "./hook-modules.js";
import { readWhen } from "./when.js";

const ACTIONS = ["default", "set", "omit", "run"] as const;

/** Reads the lifecycle rules of `types`. */
export class RuleReader {
  readonly rules = new Map<Type, Rule<RequestContext>[]>();
  readonly sources: Source[] = [];

  constructor(
    private readonly shapes: Shapes,
    private readonly valueRules: ValueRules,
    /** Gets the path of each module that a rule runs. */
    private readonly dependsOn: (path: string) => void,
  ) {}

  async read({ type, setting }: Addressed): Promise<void> {
    for (const stage of STAGES) {
      for (const rule of setting.get(stage)?.items() ?? []) {
        // `readConstants` in views.ts handles these rules for an unwrapped type.
        if (setting.value.unwrap && (rule.value.set ?? rule.value.default)) continue;
        const action = await this.action(rule, stage, type);
        const when = readWhen(rule.get("when"), this.shapes.object(type), this.valueRules, (...args) =>
          this.value(...args),
        );
        if (stage === "onDeserializing")
          rule.get("when")?.warn("onDeserializing sees the empty value, not what arrives");
        if (action) cached(this.rules, type, () => []).push({ stage, direction: rule.value.direction, when, action });
      }
    }
  }

  private async action(
    rule: Setting<WrittenRule>,
    stage: Stage,
    type: ComplexType,
  ): Promise<Action<RequestContext> | undefined> {
    const [kind, ...others] = ACTIONS.filter((key) => rule.get(key));
    if (!kind && ACTIONS.some((key) => rule.lost(key))) return undefined;
    if (!kind || others.length > 0) return rule.error("a rule has exactly one action: default, set, omit or run");
    const run = rule.get("run");
    if (run) return this.hook(run);
    if (stage === "onSerialized")
      return rule.get(kind)?.keyError("onSerialized cannot change the message, so it takes only run");
    if (!(this.shapes.of(type) instanceof ObjectShape))
      return rule.get(kind)?.keyError("this type is not an object in JSON, so it takes only run");
    if (kind === "default" || kind === "set") return { kind, values: this.values(rule.get(kind), type) };
    if (stage === "onDeserializing")
      return rule.get(kind)?.keyError("there is nothing to omit yet; move this rule to onDeserialized");
    const originOf = (item: Setting<string>): string | undefined =>
      findMember(this.shapes.object(type), item.value, (message) => item.error(message))?.origin;
    return { kind: "omit", origins: mapDefined(rule.get("omit")?.items(), originOf) };
  }

  private values(setting: Setting<WrittenValues> | undefined, type: ComplexType): MemberValue<RequestContext>[] {
    return (setting?.entries() ?? []).flatMap(([key, value]) => {
      const member = findMember(this.shapes.object(type), key, (message) => value.keyError(message));
      return member ? [{ origin: member.origin, ...this.value(value, member, key) }] : [];
    });
  }

  private value(setting: Setting<unknown>, field: Field, name: string): Supplier {
    const supplier = readSupplier(setting, field, this.valueRules, name);
    this.sources.push(...supplier.sources);
    for (const source of supplier.sources) warnOfUnknownPlaceholder(source, setting);
    return supplier;
  }

  private async hook(setting: Setting<string>): Promise<Action<RequestContext> | undefined> {
    const at = setting.value.lastIndexOf("#");
    const [path, name] = [setting.file.resolve(setting.value.slice(0, at)), setting.value.slice(at + 1)];
    this.dependsOn(path);
    let functions: Map<string, HookFunction>;
    try {
      functions = await functionsOf(path);
    } catch (error) {
      return setting.error(`cannot load ${shortPath(path)}: ${whyUnreadable(error)}`);
    }
    const run = functions.get(name);
    if (run) return { kind: "run", name: setting.value, run };
    return setting.error(`${shortPath(path)} exports no function "${name}"${suggestion(name, functions.keys())}`);
  }
}

function warnOfUnknownPlaceholder({ kind, name }: Source, setting: Setting<unknown>): void {
  const keys = Object.keys((setting.file.data as WrittenMapping).routes ?? {});
  const placeholders = new Set(keys.flatMap((key) => key.match(/(?<=\{)[^{}]+(?=\})/g) ?? []));
  if (kind === "path" && !placeholders.has(name))
    setting.warn(`no route has {${name}}${suggestion(name, placeholders)}`);
}
