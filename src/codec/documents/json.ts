import { countText, isDue } from "../../pace.js";
import type { Work } from "../../turns.js";
import { TextBuilder } from "../../xml/text-builder.js";
import { parsingJson } from "../json/parse.js";
import { jsonPieces } from "../json/pieces.js";
import type { Value } from "../json/value.js";
import { dataType } from "./data-shape.js";
import type { DocumentFormat } from "./format.js";

/** JSON allows these two characters unescaped, but XML does not. */
const NONCHARACTERS = /[\uFFFE\uFFFF]/g;

const LONG_TEXT = 256 * 1024;

export const JSON_FORMAT: DocumentFormat = {
  name: "JSON",
  type: dataType({ form: "json" }),

  reader(host) {
    const text = new TextBuilder();
    const { levelsLeft } = host;
    return {
      write: (piece) => text.add(piece),
      get hasLongEnd() {
        return text.length > LONG_TEXT;
      },
      end: () => parsingJson(text.toString(), levelsLeft),
    };
  },

  *write(value: Value): Work<string> {
    let text = "";
    for (const piece of jsonPieces(value)) {
      text += piece.toString().replace(NONCHARACTERS, (character) => `\\u${character.charCodeAt(0).toString(16)}`);
      countText(piece.length);
      if (isDue()) yield;
    }
    return text;
  },
};
