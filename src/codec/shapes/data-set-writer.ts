import { countText, isDue, sorted } from "../../pace.js";
import { quote } from "../../text.js";
import type { Work } from "../../turns.js";
import { escapeText, forbiddenCharacter } from "../../xml/escape.js";
import { encodeName, isLocalName } from "../../xml/names.js";
import { DIFFGRAM, XSD } from "../../xml/namespaces.js";
import { withoutExponent } from "../json/decimals.js";
import { type Value, type ValueObject, isNumber, isObject, keysOf, own } from "../json/value.js";
import type { Meter } from "../scalars/scalar.js";
import type { Writing } from "../writing.js";

const MSDATA = "urn:schemas-microsoft-com:xml-msdata";
/** Table names are limited, because each row repeats them. */
const LONGEST_NAME = 128;
const LONGEST_COLUMN = 4096;
const CHANGE_MARKS = {
  added: ' diffgr:hasChanges="inserted"',
  modified: ' diffgr:hasChanges="modified"',
  unchanged: "",
};

const xmlName = (key: string): string => (isLocalName(key) ? key : encodeName(key));
const cellText = (cell: Value): string => (isNumber(cell) ? (withoutExponent(String(cell)) ?? "") : String(cell));

/** The contract says nothing of a DataSet's columns, so their types are those of the values. */
function typeOf(cell: Value): string | undefined {
  if (typeof cell === "string") return forbiddenCharacter(cell) ? undefined : "string";
  if (typeof cell === "boolean") return "boolean";
  if (!isNumber(cell) || !cellText(cell)) return undefined;
  if (/^-?\d{1,9}$/.test(String(cell))) return "int";
  return /^-?\d{1,18}$/.test(String(cell)) ? "long" : "decimal";
}

/** Numeric column types, from narrowest to widest. */
const NUMBERS = ["int", "long", "decimal"];

function commonType(first: string | undefined, second: string | undefined): string | undefined {
  if (first === second) return first;
  const ranks = [first, second].map((type) => NUMBERS.indexOf(type ?? ""));
  return ranks.includes(-1) ? undefined : NUMBERS[Math.max(...ranks)];
}

/** Each column's type, or undefined for one whose values have none in common. */
function* columnsOf(rows: ValueObject[], meter?: Meter): Work<Map<string, string | undefined>> {
  const columns = new Map<string, string | undefined>();
  for (const row of rows) {
    for (const column of keysOf(row)) {
      if (isDue()) yield;
      const cell = own(row, column) ?? null;
      if (cell === null) continue;
      const type = typeOf(cell);
      if (typeof cell === "string") countText(cell.length);
      if (type === "decimal") meter?.(Math.max(0, cellText(cell).length - String(cell).length));
      columns.set(column, columns.has(column) ? commonType(columns.get(column), type) : type);
    }
    if (isDue()) yield;
  }
  return columns;
}

function* tablesIn(tables: ValueObject): Iterable<[name: string, rows: Value]> {
  for (const name of keysOf(tables)) {
    const rows = own(tables, name);
    if (rows !== undefined) yield [name, rows];
  }
}

export function* dataSetMistake(tables: ValueObject, meter?: Meter): Work<string | undefined> {
  for (const [table, rows] of tablesIn(tables)) {
    if (table.length > LONGEST_NAME) return `must have table names of at most ${LONGEST_NAME} characters`;
    if (!table || !Array.isArray(rows) || !rows.every(isObject))
      return `must have an array of rows for the table ${quote(table)}`;
    for (const [column, type] of yield* columnsOf(rows, meter)) {
      if (column.length > LONGEST_COLUMN) return `must have column names of at most ${LONGEST_COLUMN} characters`;
      if (!column || !type)
        return `must have only strings, only numbers or only booleans in ${quote(`${table}.${column}`)}`;
      if (isDue()) yield;
    }
    if (isDue()) yield;
  }
  return undefined;
}

/** The inline schema and the diffgram, as `DataSet.ReadXml` takes them. */
export function* writeDataSet(tables: ValueObject, writing: Writing, isTable: boolean): Work<void> {
  const [first] = tablesIn(tables);
  if (!first) return;
  const main = isTable ? ` msdata:MainDataTable="${xmlName(first[0])}"` : "";
  const { rowState = "unchanged" } = writing.style;
  writing.text +=
    `<xs:schema id="NewDataSet" xmlns:xs="${XSD}" xmlns:msdata="${MSDATA}"><xs:element name="NewDataSet" msdata:IsDataSet="true"${main}>` +
    `<xs:complexType><xs:choice minOccurs="0" maxOccurs="unbounded">`;
  for (const [name, rows] of tablesIn(tables)) yield* writeDeclaration(xmlName(name), rows as ValueObject[], writing);
  writing.text +=
    `</xs:choice></xs:complexType></xs:element></xs:schema>` +
    `<diffgr:diffgram xmlns:diffgr="${DIFFGRAM}" xmlns:msdata="${MSDATA}"><NewDataSet>`;
  if (rowState !== "deleted") yield* writeTables(tables, CHANGE_MARKS[rowState], writing);
  writing.text += "</NewDataSet>";
  // A deleted row has only its earlier version. A modified one needs both, and the caller's values stand for each.
  if (rowState === "modified" || rowState === "deleted") {
    writing.text += "<diffgr:before>";
    yield* writeTables(tables, "", writing);
    writing.text += "</diffgr:before>";
  }
  writing.text += "</diffgr:diffgram>";
}

function* writeTables(tables: ValueObject, mark: string, writing: Writing): Work<void> {
  for (const [name, rows] of tablesIn(tables)) yield* writeRows(xmlName(name), rows as ValueObject[], mark, writing);
}

function* writeDeclaration(table: string, rows: ValueObject[], writing: Writing): Work<void> {
  writing.text += `<xs:element name="${table}"><xs:complexType><xs:sequence>`;
  for (const [column, type] of yield* columnsOf(rows)) {
    writing.text += `<xs:element name="${xmlName(column)}" type="xs:${type}" minOccurs="0"/>`;
    if (writing.isDue()) yield;
  }
  writing.text += "</xs:sequence></xs:complexType></xs:element>";
  if (writing.isDue()) yield;
}

function* writeRows(table: string, rows: ValueObject[], mark: string, writing: Writing): Work<void> {
  // The schema has the columns in the order in which they first have a value.
  const ranks = new Map<string, number>();
  const byRank = (a: string, b: string): number => (ranks.get(a) ?? 0) - (ranks.get(b) ?? 0);
  for (let index = 0; index < rows.length; index++) {
    const row = rows[index] as ValueObject;
    const columns: string[] = [];
    for (const column of keysOf(row)) {
      if (isDue()) yield;
      if ((own(row, column) ?? null) === null) continue;
      if (!ranks.has(column)) ranks.set(column, ranks.size);
      columns.push(column);
    }
    writing.text += `<${table} diffgr:id="${table}${index + 1}" msdata:rowOrder="${index}"${mark}>`;
    for (const column of yield* sorted(columns, byRank)) {
      const [name, cell] = [xmlName(column), own(row, column) ?? null];
      writing.text += `<${name}${typeof cell === "string" && !cell.trim() ? ' xml:space="preserve"' : ""}>`;
      const rest = writing.endWith(`</${name}>`, writing.escaped(cellText(cell), escapeText));
      if (rest) yield* rest;
      if (writing.isDue()) yield;
    }
    writing.text += `</${table}>`;
    if (writing.isDue()) yield;
  }
  if (isDue()) yield;
}
