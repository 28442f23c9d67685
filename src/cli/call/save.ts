import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, dirname, extname, relative, resolve } from "node:path";
import { sameValue } from "../../codec/json/equal.js";
import type { ValueObject } from "../../codec/json/value.js";
import { RinseError, messageOf } from "../../errors.js";
import { secretSourceNames } from "../../mapping/caller-login.js";
import type { Config } from "../../mapping/config.js";
import { shortPath } from "../../mapping/files/problems.js";
import type { Route } from "../../mapping/plan.js";
import type { Example } from "../../mapping/routes/examples.js";
import { openPlan } from "../../open-plan.js";
import type { RouteMatch } from "../../routes/request.js";
import { Redaction } from "../../telemetry/redaction.js";
import { Scrubber } from "../../telemetry/scrubber.js";
import type { ShownExchange } from "../../telemetry/traces/trace.js";
import type { RestAnswer, RestRequest } from "../../testing/local-gateway.js";
import { membersBeyond, membersIn } from "../../testing/pointers.js";
import { recordingOf, recordingText } from "../../testing/recordings/file.js";
import { WITHOUT_SERVICES, replay } from "../../testing/recordings/replay.js";
import { requestOf } from "../../testing/run-example.js";
import { projection } from "../../testing/subset.js";
import { firstFree, listed, quote } from "../../text.js";
import { decodeFile } from "../../xml/charset.js";
import { ExampleWriter, literal } from "./example.js";
import { MappingEdit } from "./mapping-edit.js";

interface Replay {
  readonly example: Example;
  readonly replayed: RestAnswer;
}

function refuse(message: string): never {
  throw new RinseError("configuration", message);
}

/** Makes an example of a call. The constructor checks all that it can, so that the service is not called in vain. */
export class ExampleSaver {
  private readonly route: Route;
  private readonly writer: ExampleWriter;
  private readonly original: Buffer;
  private readonly edit: MappingEdit;
  private readonly written: ValueObject;
  /** The example that has this name already. */
  private readonly earlier?: Example;
  private readonly index?: number;
  private readonly path: string;

  constructor(
    private readonly name: string,
    private readonly config: Config,
    match: RouteMatch,
    private readonly request: RestRequest,
  ) {
    const { service, examples, key } = (this.route = match.route);
    if (!name.trim()) refuse("--save needs a name for the example");
    if (!existsSync(service.file)) refuse("--save needs a mapping file; rinse init WSDL writes one");
    const redaction = new Redaction([...config.log.redact, ...secretSourceNames(service.backend)]);
    this.writer = new ExampleWriter(redaction, new Scrubber([...config.secrets, ...service.secrets]));
    this.original = readFileSync(service.file);
    this.edit = new MappingEdit(decodeFile(this.original), key);
    this.earlier = examples.find((example) => example.name === name);
    this.index = this.earlier && examples.indexOf(this.earlier);
    if (this.earlier && !this.earlier.recording && !this.isSameRequest(this.earlier))
      refuse(`${key} has an example ${quote(name)} with another request; choose another name`);
    this.path = this.earlier?.recording ?? this.freePath();
    this.written = { name: literal(name), request: this.writer.request(match, request) };
    this.edit.withExample(this.written, this.index);
  }

  /** Returns the lines to print. When the recording does not replay, the files are left as they were. */
  async save(answer: RestAnswer, exchanges: readonly ShownExchange[]): Promise<string[]> {
    const { service, key } = this.route;
    if (exchanges.length > 0 && !exchanges.at(-1)?.reply) refuse("nothing was saved: the service did not answer");
    if (exchanges.length === 0 && answer.status === 401) refuse("nothing was saved: the caller was not signed in");
    if (!readFileSync(service.file).equals(this.original))
      refuse(`nothing was saved: ${shortPath(service.file)} changed during the call; run the command again`);
    const isKept = this.keeps(answer);
    const oldRecording = existsSync(this.path) ? readFileSync(this.path) : undefined;
    const newFolder = mkdirSync(dirname(this.path), { recursive: true });
    const recording = recordingOf(exchanges);
    let unchecked: string[];
    try {
      writeFileSync(this.path, recordingText(recording));
      const { replayed, example } = await this.writeExample(answer, isKept);
      const members = membersIn(replayed.body);
      writeFileSync(this.path, recordingText({ ...recording, members }));
      unchecked = isKept ? [] : membersBeyond(members, membersIn(example.expected));
    } catch (error) {
      writeFileSync(service.file, this.original);
      if (oldRecording) writeFileSync(this.path, oldRecording);
      else rmSync(newFolder ?? this.path, { recursive: true, force: true });
      refuse(`nothing was saved, because the call does not replay: ${messageOf(error)}`);
    }
    const variables = isKept ? [] : [...this.writer.variables.keys()];
    return [
      `Saved ${quote(this.name)} under ${key} in ${shortPath(service.file)}, with its SOAP in ${shortPath(this.path)}.`,
      ...(variables.length > 0
        ? [`The request's secrets are not saved. Tests take them from ${variables.join(", ")}.`]
        : []),
      ...(unchecked.length > 0
        ? [`These values look secret or may change, and are not checked: ${listed(unchecked)}`]
        : []),
    ];
  }

  private async writeExample(answer: RestAnswer, isKept: boolean): Promise<Replay> {
    const { earlier, index = 0, route, edit } = this;
    const recording = relative(dirname(route.service.file), this.path).replaceAll("\\", "/");
    const withBody = (body?: RestAnswer["body"]): string =>
      edit.withExample({ ...this.written, response: { status: answer.status, body }, recording }, this.index);
    if (!isKept) this.write(withBody());
    else if (!earlier?.recording) this.write(edit.withRecording(index, recording));
    const first = await this.checkedReplay();
    if (isKept) return first;
    const name = answer.status < 300 ? route.result?.keys.at(-1) : undefined;
    const isScalar = typeof answer.body !== "object";
    this.write(withBody(this.writer.answer(answer.body, first.replayed.body, isScalar ? name : "")));
    return this.checkedReplay();
  }

  /** Replays the example as the files now have it, and throws unless it passes. */
  private async checkedReplay(): Promise<Replay> {
    const { config, route } = this;
    for (const [variable, secret] of this.writer.variables) process.env[variable] = secret;
    const plan = await openPlan(config, WITHOUT_SERVICES);
    const saved = plan.routes.find(({ key, service }) => key === route.key && service.file === route.service.file);
    const example = saved?.examples.find(({ name }) => name === this.name);
    if (!saved || !example) return refuse("the mapping has changed meanwhile");
    return { example, replayed: await replay(config, plan, saved, example, this.path) };
  }

  /** Whether the earlier example still passes, and so stays as written. One without a recording is never replaced. */
  private keeps({ status, body }: RestAnswer): boolean {
    const { earlier } = this;
    if (!earlier || !this.isSameRequest(earlier)) return false;
    const { expected } = earlier;
    const holds =
      status === earlier.status && (expected === undefined || sameValue(projection(body, expected), expected));
    if (holds || earlier.recording) return holds;
    return refuse(
      `nothing was saved: the answer is not what the example ${quote(this.name)} expects; correct it, or choose another name`,
    );
  }

  private isSameRequest(example: Example): boolean {
    const plain = ({ target, body }: RestRequest): string => {
      const { pathname, searchParams } = new URL(target, "http://localhost");
      searchParams.sort();
      return `${pathname}?${searchParams} ${String(body ?? "").replace(/("(?:[^"\\]|\\.)*")|\s/g, "$1")}`;
    };
    return plain(requestOf(this.route, example)) === plain(this.request);
  }

  private freePath(): string {
    const { file } = this.route.service;
    const words = `${this.route.key} ${this.name}`.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? [];
    const stem = resolve(dirname(file), "recordings", basename(file, extname(file)), words.join("-").slice(0, 80));
    return `${firstFree(stem, (each) => existsSync(`${each}.yaml`), "-")}.yaml`;
  }

  /** In the file's own encoding. */
  private write(text: string): void {
    const mark = this.original.subarray(0, 2).toString("hex");
    const marked = `\uFEFF${text}`;
    const utf16 = Buffer.from(marked, "utf16le");
    const bytes = { fffe: utf16, feff: Buffer.from(utf16).swap16(), efbb: Buffer.from(marked) }[mark];
    writeFileSync(this.route.service.file, bytes ?? text);
  }
}
