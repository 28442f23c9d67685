import { findItemPath, innermost } from "../../codec/item-paths.js";
import { type Field, type Place, isList, rootPlace } from "../../codec/paths.js";
import { takesText } from "../../codec/texts.js";
import { groupBy } from "../../collections.js";
import { childrenOf } from "../inputs.js";
import type { OperationView } from "../view.js";
import { wordsOf } from "../words.js";
import { literal, scalar } from "../yaml.js";
import { type Wish, membersOf, pathOf, phraseAt } from "./draft.js";

/** How one operation reports a failure inside its result. */
export interface Failure extends Wish {
  /** The member that its rule tests. */
  readonly path: string;
  /** False when the contract does not say which values mean failure. */
  readonly isCertain: boolean;
  /** What is left of the result for callers, when that is one member. */
  readonly payload?: Place;
}

// By a member's words, with spaces between them.
const SUCCESS_FLAG = /^(is |was |call |operation |request )?(success(ful)?|succeeded|ok)( flag)?$/;
const ERROR_FLAG =
  /^(has|have|is|had|contains) (errors?|faults?|fail(ed|ure))$|^(errors?|failed|failure)( (flag|occurr?ed))?$/;
const STATUS =
  /^((result|response|return|reply|call|request|operation|highest|overall|error) )?(status|ack|severity|outcome|result)( (code|type|level))?$|^(result|response|return|error|err|ret) (code|type|id|no|num(ber)?|nr)$|^(rc|retcode|errno|errorcode)$/;
const ERRORS =
  /^(\w{1,3} )?(err|errors?|faults?|exceptions?|failures?)( (list|array|collection|messages|details?|info(rmation)?))?$/;
const TEXT = /(^| )(message|msg|description|desc|text|reason|detail)s?$/;
const ERROR_TEXT =
  /^(\w{1,3} )?(err|error|fault|failure|exception)( (message|msg|description|desc|text|string|reason))?$/;
const BLOCK =
  /^((result|response|return|reply|call|request|operation|service|application) )?(status|header|info(rmation)?|results?|meta(data)?|outcome|state)$/;
/** These go with a status, and are no part of what was asked for. */
const BESIDE =
  /^((error|status|result|response|return|informational|validation) )?(messages?|msg|notifications?|warnings?|text|errors)$|^(error|status|result|response|return) (description|code|details?)$|^(time ?stamp|correlation id|(request|trace) id|version|build|transaction detail)$/;

const GOOD = /^(success(ful)?|succeeded|ok|none|no_?error|completed?|done|accepted)$/i;
const BAD = /error|fail|fault|fatal|exception|invalid|denied|unauthori[sz]ed|expired|not_?found|^nok$|^ko$/i;
/** A status with these describes something, such as a job, and not the call. */
const UNFINISHED = /pending|progress|running|queued|waiting|started|processing|submitted|active/i;

const builtInOf = ({ slot: { type }, repeated }: Field): string =>
  type.kind === "simple" && !repeated ? type.builtIn : "";
const choicesOf = ({ slot: { type } }: Field): readonly string[] =>
  (type.kind === "simple" && type.facets.enumeration) || [];
const isString = (place: Place): boolean => /string|token/i.test(builtInOf(place)) && choicesOf(place).length === 0;

/** The members of an object, or of a list's items, with the keys that a rule's path has for them. */
const insideOf = (place: Place): Place[] => membersOf({ ...rootPlace(innermost(place).slot), keys: place.keys });

interface Sign {
  readonly place: Place;
  readonly test: string;
  readonly isCertain: boolean;
  /** A flag or a status could also describe what was asked for. */
  readonly needsCompany?: boolean;
}

function signAt(place: Place): Sign | undefined {
  const name = phraseAt(place);
  if (builtInOf(place) === "boolean") {
    const isFlag = SUCCESS_FLAG.test(name) || ERROR_FLAG.test(name);
    return isFlag ? { place, test: String(ERROR_FLAG.test(name)), isCertain: true, needsCompany: true } : undefined;
  }
  if (STATUS.test(name) && takesText(place.slot) && !place.repeated) return statusSign(place);
  if (isString(place) && ERROR_TEXT.test(name)) return { place, test: "{ empty: false }", isCertain: false };
  const severity = insideOf(place).find((each) => /^(severity( code)?|level|type)$/.test(phraseAt(each)));
  if (isList(place) && severity && BESIDE.test(name) && choicesOf(severity).some((choice) => BAD.test(choice)))
    return { place: severity, test: listOf(choicesOf(severity).filter((choice) => BAD.test(choice))), isCertain: true };
  if (!ERRORS.test(name) || (!isList(place) && childrenOf(place).length === 0)) return undefined;
  // One error object may always come, with a code of 0. Items with a severity may be warnings.
  const code = isList(place) ? undefined : insideOf(place).find((each) => /(code|number|id|no)$/.test(phraseAt(each)));
  return code
    ? statusSign(code)
    : { place, test: "{ empty: false }", isCertain: isList(place) && !severity, needsCompany: true };
}

function statusSign(place: Place): Sign | undefined {
  const choices = choicesOf(place);
  if (choices.length === 0)
    return { place, test: isString(place) ? "{ not: OK }" : "{ not: 0 }", isCertain: false, needsCompany: true };
  const bad = choices.filter((choice) => BAD.test(choice) && !GOOD.test(choice) && !/success|partial/i.test(choice));
  if (bad.length === 0 || choices.some((choice) => UNFINISHED.test(choice))) return undefined;
  const isExplained = (choice: string): boolean =>
    bad.includes(choice) || GOOD.test(choice) || /warn|info|note|success|custom/i.test(choice);
  return { place, test: listOf(bad), isCertain: choices.every(isExplained), needsCompany: true };
}

const listOf = (choices: readonly string[]): string =>
  choices.length > 1 ? `[${choices.map((each) => literal(each, true)).join(", ")}]` : literal(choices[0] ?? "", true);

/** Where the service says in words what went wrong. */
function textAmong(members: readonly Place[]): Place | undefined {
  const own = members.filter((place) => isString({ ...innermost(place), keys: [], required: false }));
  const within = members.filter((place) => ERRORS.test(phraseAt(place)) || BESIDE.test(phraseAt(place)));
  const inner = within.flatMap(insideOf).filter((place) => isString(place) && TEXT.test(phraseAt(place)));
  const isTold = (place: Place): boolean =>
    ERRORS.test(phraseAt(place)) || BESIDE.test(phraseAt(place)) || ERROR_TEXT.test(phraseAt(place));
  const worth = (place: Place): number =>
    (/err|fault|fail/i.test(pathOf(place)) ? 4 : 0) +
    (/message|msg/i.test(phraseAt(place)) ? 2 : 0) +
    (/long/.test(phraseAt(place)) ? 1 : 0) -
    (/warn|info(?!rmation\.)/i.test(pathOf(place)) ? 8 : 0);
  const told = own.filter((place) => isTold(place) && !/code$|version|build|id$|stamp/.test(phraseAt(place)));
  return [...told, ...inner].sort((a, b) => worth(b) - worth(a))[0];
}

interface Finding {
  readonly view: OperationView;
  readonly sign: Sign;
  readonly text?: Place;
  readonly rest: readonly Place[];
}

function findingIn(view: OperationView): Finding | undefined {
  let holder = view.result;
  // GetErrors gives errors as its data.
  if (!holder || /error|fault|exception/.test(wordsOf(view.spelling.name).join(" "))) return undefined;
  const isLone = (place: Place): boolean =>
    membersOf(place).length === 1 && membersOf(membersOf(place)[0] as Place).length > 0;
  for (let depth = 0; depth < 2 && isLone(holder) && !signAt(membersOf(holder)[0] as Place); depth++)
    holder = membersOf(holder)[0] as Place;
  const members = membersOf(holder);
  const blocks = members.filter((place) => BLOCK.test(phraseAt(place)) && membersOf(place).some(signAt));
  const signs = [...members, ...blocks.flatMap(membersOf)].flatMap((place) => signAt(place) ?? []);
  const worth = ({ place, isCertain }: Sign): number =>
    (isCertain ? 4 : 0) +
    (builtInOf(place) === "boolean" ? 2 : 0) +
    (choicesOf(place).length > 0 && place.keys.length === holder.keys.length + 1 ? 1 : 0);
  const [sign] = signs.toSorted((a, b) => worth(b) - worth(a));
  if (!sign) return undefined;
  const block = blocks.find((each) => pathOf(sign.place).startsWith(`${pathOf(each)}.`));
  const isAboutTheCall = (place: Place): boolean => signAt(place) !== undefined || BESIDE.test(phraseAt(place));
  const isPureBlock =
    block && membersOf(block).filter((place) => !isAboutTheCall(place) && childrenOf(place).length > 0).length === 0;
  const near = block ? membersOf(block) : members;
  const describes = near.find((place) => isString(place) && TEXT.test(phraseAt(place)) && (block ?? near.length <= 3));
  const owner = members.find((place) => pathOf(sign.place).startsWith(`${pathOf(place)}.`));
  const text =
    textAmong(near) ??
    (owner && insideOf(owner).find((each) => isString(each) && TEXT.test(phraseAt(each)))) ??
    describes;
  const rest = members.filter((place) => !isAboutTheCall(place) && place !== text && !(isPureBlock && place === block));
  return { view, sign, text, rest };
}

/** The rule for each operation whose result has an error block or a status. */
export function failuresOf(views: readonly OperationView[]): Failure[] {
  const findings = views.flatMap((view) => findingIn(view) ?? []);
  const pathIn = ({ view, sign }: Finding): string => pathOf(sign.place, view.result);
  const alike = groupBy(findings, pathIn);
  return findings.flatMap((finding): Failure[] => {
    const { view, sign, text, rest } = finding;
    const path = pathIn(finding);
    const types = new Set(alike.get(path)?.map((each) => each.view.result?.slot.type));
    const isHabit = types.size > 1 && types.size * 4 >= views.length;
    const namesError = /err|fault/i.test(path);
    if (sign.needsCompany && !text && !isHabit && !namesError) return [];
    // Alone in a large contract, it is more likely what one thing has to say of itself.
    const isRare = (alike.get(path)?.length ?? 0) * 8 < views.length;
    if (isRare && !sign.isCertain && !(namesError && text)) return [];
    const isAnswer =
      alike.get(path)?.every((each) => isAboutStatus(each.view)) && !(isHabit && builtInOf(sign.place) === "boolean");
    const isCertain = sign.isCertain && !isRare && !isAnswer;
    const when = `{ ${scalar(path, true)}: ${sign.test} }`;
    const line = `{ when: ${when}, status: 422${text ? `, text: ${scalar(`$result.${pathOf(text, view.result)}`, true)}` : ""} }`;
    const [only, second] = rest;
    const payload = isCertain && only && !second && !/[$.]/.test(only.keys.at(-1) ?? "") ? only : undefined;
    return [{ view, path, subject: `${isCertain} ${when}`, line, isCertain, payload }];
  });
}

/** What GetJobStatus or ValidateAddress calls an error may be the answer to the question. */
const isAboutStatus = ({ spelling }: OperationView): boolean =>
  /(^| )(status|state|validate|verify|check)( |$)/.test(wordsOf(spelling.name).join(" "));

export function fitsFailure({ result }: OperationView, { path }: Failure): boolean {
  const found = result && findItemPath(result, path);
  return typeof found === "object" && found.field !== undefined;
}
