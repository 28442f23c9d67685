import { prettyJson } from "../codec/json/stringify.js";
import { openPlan } from "../open-plan.js";
import { openApiDocument } from "../openapi/document.js";
import { atOnce } from "../turns.js";
import { printProblems } from "./report.js";
import { type TargetOptions, configFor } from "./target.js";

export async function openapi(target: string | undefined, options: TargetOptions): Promise<void> {
  const config = configFor(target, options);
  const plan = await openPlan(config);
  printProblems(plan.warnings);
  const routes = plan.routes.filter(({ access }) => !access.internal);
  console.log(prettyJson(atOnce(openApiDocument(routes, config))));
}
