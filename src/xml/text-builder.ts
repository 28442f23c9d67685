import { countText } from "../pace.js";

const BATCH = 512;
/** The garbage collector copies strings smaller than this, which is slow when there are many megabytes of them. */
const BLOCK_LENGTH = 512 * 1024;

/** Joins many short strings. `+=` alone would build a rope, which takes several times the memory. */
export class TextBuilder {
  length = 0;
  private joined = "";
  private block: string[] = [];
  private batch: string[] = [];

  add(text: string): void {
    countText(text.length);
    // A long string is concatenated instead of copied.
    if (text.length >= BLOCK_LENGTH) this.joined = this.toString() + text;
    else if (this.batch.push(text) >= BATCH) this.block.push(this.batch.splice(0).join(""));
    this.length += text.length;
    if (this.length - this.joined.length >= BLOCK_LENGTH) this.toString();
  }

  toString(): string {
    if (this.block.length + this.batch.length > 0) this.joined += this.block.concat(this.batch).join("");
    [this.block, this.batch] = [[], []];
    return this.joined;
  }
}
