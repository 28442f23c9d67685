import { gunzipSync } from "node:zlib";
import { RinseError } from "../errors.js";
import { WSDL, WSDL_SOAP11, WSDL_SOAP12, XSD } from "../xml/namespaces.js";
import { type XmlElement, elementsOf } from "../xml/tree.js";

// Recognizes files that were archived, converted or copied from a browser, so that the error can say what to do.

const MOST_UNPACKED_BYTES = 64 * 1024 * 1024;
const UNPACK = "unpack it, and name the WSDL in it";
const SAVE = "save the WSDL itself as plain text";
const OTHER_FORMATS: readonly [start: RegExp, cause: string][] = [
  [/^PK\cC\cD.{26}\[Content_Types]/s, `it is an Office document; ${SAVE}`],
  [/^PK\cC\cD/, `it is a ZIP archive; ${UNPACK}`],
  [/^(7z\xBC\xAF|Rar!|BZh\d|\xFD7zXZ|.{257}ustar)/s, `it is an archive; ${UNPACK}`],
  [/^%PDF-/, `it is a PDF document; ${SAVE}`],
  [/^\{\\rtf/, `it is an RTF document; ${SAVE}`],
];

/** The bytes of the document itself. A gzip file holds one document, and an archive may hold any number. */
export function unpacked(file: Buffer): Buffer {
  const bytes = file[0] === 0x1f && file[1] === 0x8b ? gunzipped(file) : file;
  const head = bytes.toString("latin1", 0, 512);
  const cause = OTHER_FORMATS.find(([start]) => start.test(head))?.[1];
  if (cause) throw new RinseError("contract", cause);
  return bytes;
}

function gunzipped(file: Buffer): Buffer {
  try {
    return gunzipSync(file, { maxOutputLength: MOST_UNPACKED_BYTES });
  } catch {
    throw new RinseError("contract", "it is compressed with gzip, and is damaged or too large to unpack");
  }
}

/** A browser's banner, in any language, or the mark with which Internet Explorer folds an element. */
const BROWSER_VIEW = /^\s*[^\s<][^<]{0,300}XML[^<]{0,300}<|^\s*(<\?xml[^>]*>)?\s*-\s*<|webkit-xml-viewer/;

/**
 * Refuses a copy of what a browser shows of a document. It cannot be read safely: browsers show references decoded,
 * which changes patterns and fixed values, and some leave out namespace declarations and folded elements.
 */
export function checkNotBrowserView(text: string): void {
  if (!BROWSER_VIEW.test(text.slice(0, 4096))) return;
  throw new RinseError(
    "contract",
    "it was copied from a browser's view of the XML, which changes it; save the page's source, or give its URL",
  );
}

const spelling = (namespace: string): string => namespace.toLowerCase().replace(/^\s*https?:\/\/|[/\s]+$/g, "");
const STANDARDS = new Map([WSDL, WSDL_SOAP11, WSDL_SOAP12, XSD].map((namespace) => [spelling(namespace), namespace]));

/** Names the first element near the top whose namespace is almost one of WSDL's, as after replacing http with https. */
export function misspeltNamespaceIn(element: XmlElement, depth = 2): string | undefined {
  const { local, namespace } = element;
  const meant = STANDARDS.get(spelling(namespace));
  if (meant && meant !== namespace)
    return `its <${local}> is in the namespace "${namespace}", which must be exactly "${meant}"`;
  const children = depth > 0 && namespace === WSDL ? elementsOf(element) : [];
  return children.map((child) => misspeltNamespaceIn(child, depth - 1)).find(Boolean);
}
