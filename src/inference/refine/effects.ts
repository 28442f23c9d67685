import { isList } from "../../codec/paths.js";
import type { Call } from "../calls.js";
import { childrenOf, isSelf } from "../inputs.js";
import { isRead, isWriteVerb } from "../verbs.js";
import { type Words, identityOf, isPlural, singular } from "../words.js";
import { leavesOf } from "./credentials.js";
import { phraseAt } from "./draft.js";

/** To get one of these is to have it made, or to have it happen. */
const ISSUED =
  /(^| )(label|token|otp|voucher|coupon|gift ?card|barcode|indicium|indicia|postage|stamp|waybill|airwaybill|awb|manifest|scan( form)?|licen[cs]e( key)?|api key|(access|verification|activation|confirmation|voucher|coupon|sms|pin) code|credential|password|pass ?phrase|pin|challenge|one time \w+|(upload|signed|login|sso|payment|redirect) (url|link))$/;
const HAPPENING =
  /(^| )(cancel+ation|refund|purchase|sign ?(up|in|on|out)|registration|enrol+ment|activation|deactivation|authori[sz]ation|approval|confirmation|submission|renewal|reversal|redemption|termination|withdrawal|deletion|allocation|checkout|pick ?up( change| request)?|top ?up|recharge|recredit|payout|charge)$/;
/** These are bought or made when no input says which one is meant. */
const TRANSACTION =
  /(^| )(order|booking|reservation|payment|ticket|subscription|shipment|appointment|invoice number|order number|tracking number)$/;
/** Fetching these takes them off a queue. */
const QUEUED =
  /(^| )(new|unread|pending|queued|incoming|undelivered|unprocessed|waiting) (\w+ )?(message|notification|event|sms|mail|document|job|task|order)$/;
/** A last word that asks about a thing, whatever comes before it. */
const ABOUT =
  /^(status|state|detail|info|information|history|list|report|type|reason|count|policy|date|time|rate|price|cost|fee|estimate|quote|availability|option|setting|config|configuration|format|size|template|summary|total|amount|balance|code|name|result|log|rule|term|limit|period|location|level|mode|method)$/;
/** Verbs that are as often the name of a thing. */
const THINGS =
  /^(block|check|process|post|start|end|stop|open|close|mark|run|print|copy|release|claim|empty|set|store|save|new|change|load|import|export|transfer|login|archive|sync|lock|drop|pay|update|write|refresh|clear|do|make|move|reserve|register|insert|add)$/;
const MORE_VERBS = /^(buy|sell|void|redeem|terminate|withdraw|enrol+|generated?)$/;
const SAYS_IT_WRITES =
  /^\W*(?:(?:this|the) (?:web ?)?(?:method|operation|function|call|service) (?:will |is used to )?|use this \w+ to |used to )?(?:creat|generat|cancel|purchas|buy|issu|regist|send|delet|remov|mark|reserv|charg|refund|submit|updat|allocat|consum|book)(?:e|es|s|er|ers)?\b/i;

/** Tells which of the operations that are named like reads seem to do something. */
export function actingAmong(calls: readonly Call[]): Set<Call> {
  // Where an operation creates labels, the one that gets them is a read.
  const created = new Set(calls.flatMap(({ intent, noun }) => (intent === "create" ? identityOf(noun) : [])));
  return new Set(calls.filter((call) => isRead(call.intent) && acts(call, created.has(identityOf(call.noun)))));
}

function acts(call: Call, isCreatedElsewhere: boolean): boolean {
  const { noun, owner, intent, result, shapes, keys, qualifier } = call;
  if (SAYS_IT_WRITES.test(shapes.operation.documentation ?? "")) return true;
  // An object that is told to read, such as a file, moves on.
  if (call.verb === "read" && keys.some(isSelf)) return true;
  if (intent === "ask" || intent === "search" || isCreatedElsewhere) return false;
  const words = withoutFormat(noun);
  const [head = ""] = singular(words).slice(-1);
  const text = singular(words).join(" ");
  const isMany = intent === "list" || isPlural(words);
  const isIdentified =
    /^by (id|key)s?$/.test(qualifier.join(" ")) || keys.some((key) => key.words.join("").includes(`${head}id`));
  if (ISSUED.test(text) && !isIdentified) return intent !== "list" && (owner.length === 0 || /label|token/.test(head));
  if (QUEUED.test(text)) return true;
  const asksFor = /^(buy|void|cancel|redeem) /.test(text) || (words[0] === "new" && !isMany && !isIdentified);
  if (asksFor && owner.length === 0 && !ABOUT.test(head)) return true;
  // After an owner comes the name of a property, as in Company_GetSignUpDate.
  if (isMany || isIdentified || (owner.length > 0 && !HAPPENING.test(text))) return false;
  if (HAPPENING.test(text)) return !(result && isList(result));
  if (ABOUT.test(head)) return false;
  if (TRANSACTION.test(text) && buys(call)) return true;
  return (
    words.some(
      (word, at) => isAction(word, at === 0 && words.length > 1) || HAPPENING.test(words.slice(0, at + 1).join(" ")),
    ) || onlyConfirms(call)
  );
}

/** GetLabelPdf and GetLabel2 get labels. */
const withoutFormat = (noun: Words): Words =>
  noun
    .map((word) => word.replace(/\d+$/, ""))
    .filter((word, at) => at === 0 || !/^(v?|ex|xml|json|pdf|zpl|png|image|file|data|request|as)$/.test(word));

const isAction = (word: string, hasObject: boolean): boolean =>
  MORE_VERBS.test(word) ||
  (isWriteVerb(word) && (!THINGS.test(word) || (hasObject && /^(change|add|update|register|reserve|pay)$/.test(word))));

function buys({ root }: Call): boolean {
  const names = leavesOf(root).map(phraseAt);
  const saysWhich = names.some((name) =>
    /(^| )(order|booking|reservation|payment|ticket|subscription|shipment|appointment|tracking|confirmation|transaction|pnr|ref|reference|locator)|^(id|key|number|no|code|guid)$|^(in|arg)\d$/.test(
      name,
    ),
  );
  return (
    names.some((name) => /(^| )(amount|quantity|qty|card|weight)( |$)/.test(name)) || (!saysWhich && names.length > 2)
  );
}

/** A read gives something. One whose result only says "done" did something else. */
function onlyConfirms({ result }: Call): boolean {
  const members = result ? childrenOf(result).map(phraseAt) : [];
  return (
    members.some((name) => /^(is )?(success(ful)?|ok|done|accepted)$/.test(name)) &&
    members.every((name) => /success|ok|done|accepted|error|message/.test(name))
  );
}
