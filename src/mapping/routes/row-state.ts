import { possibleShapesUnder } from "../../codec/shapes/reach.js";
import { isDataSet } from "../../codec/shapes/data-set.js";
import type { OperationShapes } from "../../codec/soap/message.js";
import type { RowState } from "../../codec/writing.js";
import type { RouteDraft } from "./draft.js";

export function readRowState(
  { setting, method }: RouteDraft,
  { operation, request }: OperationShapes,
): RowState | undefined {
  const written = setting.get("rowState");
  if (!written && method === "GET") return undefined;
  const { root } = request.carried?.message ?? request;
  const takesRows = possibleShapesUnder(root).some(({ type }) => type.kind === "complex" && isDataSet(type));
  if (written && !takesRows)
    written.warn(`this has no effect, since ${operation.name} takes no untyped DataSet or DataTable`);
  if (!written && takesRows)
    setting.warn(
      `${operation.name} takes a DataSet or DataTable, whose rows go as unchanged, so the service may save none; set rowState to added, modified, deleted or unchanged`,
    );
  return written?.value;
}
