import { readFileSync } from "node:fs";
import { type Path, toPointer } from "../../codec/json/value.js";
import { whyUnreadable } from "../../errors.js";
import { decodeFile } from "../../xml/charset.js";
import { shortPath } from "./problems.js";
import type { Origin, SourceFile } from "./source-file.js";

/** A value in a file that has passed the file's schema, and can still say where it stands. */
export class Setting<T> {
  constructor(
    readonly file: SourceFile,
    readonly path: Path,
    readonly value: T,
  ) {}

  get origin(): Origin | undefined {
    return this.file.origins.get(toPointer(this.path));
  }

  get<Key extends keyof T & string>(key: Key): Setting<Exclude<T[Key], undefined>> | undefined {
    const value = this.value[key];
    return value === undefined
      ? undefined
      : new Setting(this.file, [...this.path, key], value as Exclude<T[Key], undefined>);
  }

  /** Whether this key was in the file, but was removed because of an error that is already reported. */
  lost(...keys: Path): boolean {
    return this.file.spoiled.has(toPointer([...this.path, ...keys]));
  }

  /** The place that these keys lead to, for reporting a mistake there. */
  within(keys: Path): Setting<unknown> {
    return new Setting(this.file, [...this.path, ...keys], undefined);
  }

  /** The same place with another value, such as a short form spelled out. */
  with<Other>(value: Other): Setting<Other> {
    return new Setting(this.file, this.path, value);
  }

  entries<V>(this: Setting<Record<string, V>>): [string, Setting<V>][] {
    const entries = Object.entries(this.value).filter(([, value]) => value !== undefined);
    return entries.map(([key, value]) => [key, new Setting(this.file, [...this.path, key], value)]);
  }

  items<V>(this: Setting<V[]>): Setting<V>[] {
    return this.value.flatMap((value, index) =>
      value === undefined ? [] : [new Setting(this.file, [...this.path, index], value)],
    );
  }

  /** Reports a mistake at the value. It returns nothing, so that a reader can return its result. */
  error(message: string): undefined {
    this.file.report(this.path, "value", message);
  }

  keyError(message: string): undefined {
    this.file.report(this.path, "key", message);
  }

  warn(message: string): void {
    this.file.report(this.path, "value", message, "warning");
  }
}

const MILLISECONDS: Record<string, number> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };
const BYTES: Record<string, number> = { b: 1, kb: 1024, mb: 1024 ** 2, gb: 1024 ** 3 };
const LONGEST_TIMER = 2 ** 31 - 1;

function amount(setting: Setting<string> | undefined, units: Record<string, number>): number | undefined {
  if (!setting) return undefined;
  const found = Math.round(parseFloat(setting.value) * (units[setting.value.replace(/[\d.]+/, "").toLowerCase()] ?? 1));
  return found > 0 ? found : setting.error("must be more than zero");
}

/** In milliseconds. */
export function durationOf(setting: Setting<string> | undefined): number | undefined {
  const duration = amount(setting, MILLISECONDS);
  return duration && duration > LONGEST_TIMER ? setting?.error("must be at most 24d") : duration;
}

/** In bytes. */
export function sizeOf(setting: Setting<string> | undefined): number | undefined {
  return amount(setting, BYTES);
}

/** The text of the PEM file that a setting names. */
export function pemOf(setting: Setting<string> | undefined): string | undefined {
  if (!setting) return undefined;
  if (setting.value.includes("-----BEGIN")) return setting.error("must be the path of a PEM file, not its text");
  const path = setting.file.resolve(setting.value);
  try {
    const text = decodeFile(readFileSync(path), "latin1");
    return text.includes("-----BEGIN")
      ? text
      : setting.error(`${shortPath(path)} is not a PEM file; convert a .pfx or .cer with openssl`);
  } catch (error) {
    return setting.error(`cannot read ${shortPath(path)}: ${whyUnreadable(error)}`);
  }
}

/** The texts, numbers and booleans in a value, at any depth. */
export function scalarsIn(setting: Setting<unknown>): Setting<unknown>[] {
  const { value } = setting;
  if (typeof value !== "object") return value === undefined ? [] : [setting];
  const members = setting.with((value ?? {}) as Record<string, unknown>).entries();
  return members.flatMap(([, member]) => scalarsIn(member));
}
