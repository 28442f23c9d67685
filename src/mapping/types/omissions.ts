import { effectOn } from "../../codec/hook-effects.js";
import { shapesUnder } from "../../codec/shapes/reach.js";
import { ObjectShape } from "../../codec/shapes/object.js";
import type { Setting } from "../files/setting.js";
import type { WrittenMapping } from "../format.js";
import type { Route, Service } from "../plan.js";

/** Reports an `omit` that takes a required member out of requests, so that none could be sent. A merge keeps such members. */
export function checkOmissions(mapping: Setting<WrittenMapping>, { hooks }: Service, routes: readonly Route[]): void {
  const roots = routes.filter(({ merge }) => !merge).map(({ operation }) => operation.request.root);
  const shapes = shapesUnder(roots.filter((root) => hooks.touch(root)));
  for (const shape of [...shapes].filter((each) => each instanceof ObjectShape)) {
    const mayRefill = hooks.rulesOf(shape).some(({ action }) => action.kind === "run");
    for (const member of mayRefill ? [] : shape.members) {
      if (!member.required || hooks.filled(shape)(member) || !effectOn(hooks, shape, member, "request").isOmitted)
        continue;
      mapping
        .get("types")
        ?.warn(
          `"${member.key}" of ${shape.type.name?.local ?? "a request"} is required, and omit takes it out of requests too; add direction: response`,
        );
    }
  }
}
