import { type Budget, Lease } from "../backend/budget.js";
import { Cancellation } from "../backend/cancellation.js";
import type { OperationCall } from "../call/operation-call.js";
import type { Envelope } from "../codec/soap/envelope.js";
import type { Answer } from "../formats/answer.js";
import { problemOf } from "../formats/problem.js";
import type { Route } from "../mapping/plan.js";
import { pack, packInTurns, unpack } from "../state/records.js";
import type { Store } from "../state/store.js";
import { type Log, levelOf } from "../telemetry/log.js";
import { Redaction, redactedError } from "../telemetry/redaction.js";
import type { RequestRecord } from "../telemetry/request-record.js";
import type { Scrubber } from "../telemetry/scrubber.js";
import type { Ended, Tracer } from "../telemetry/traces/tracer.js";
import { inTurns } from "../turns.js";
import { JOB_LIFETIME, type Job, type JobRecord, jobKey } from "./job.js";

/** Brings a job to its end: a record for its caller, and a line in the log. */
export class JobRunner {
  constructor(
    private readonly store: Store,
    private readonly budget: Budget,
    private readonly log: Log,
    private readonly scrubber: Scrubber,
    /** The names of `log.redact`. */
    readonly redact: readonly string[],
    private readonly tracer?: Tracer,
  ) {}

  async run(job: Job, record: JobRecord, call: OperationCall): Promise<void> {
    const lease = new Lease(this.budget);
    // The job has been accepted, and its envelope is in memory already.
    lease.send(bytesIn(job.soap.envelope));
    await this.runWithin(lease, job, record, call).finally(() => lease.end());
  }

  private async runWithin(lease: Lease, job: Job, record: JobRecord, call: OperationCall): Promise<void> {
    const { id, soap, request } = job;
    const [started, capture] = [performance.now(), this.tracer?.capture()];
    capture?.note(`This is the job of the request ${request.requestId}`);
    const outcome = await call.perform(soap, request, { cancellation: new Cancellation(), record: { capture }, lease });
    const error = "error" in outcome ? outcome.error : undefined;
    const answer = "error" in outcome ? problemOf(error, request.requestId, this.scrubber) : outcome.value;
    await this.store.settle(jobKey(id), await packInTurns(ended(record, answer)), JOB_LIFETIME);
    this.logEnd(job, answer, error);
    const traced = { context: request, capture, answer, error };
    if (this.tracer) await inTurns(this.tracer.keep(asEnded(job, call.route, traced, answer, started)));
  }

  /** Fails a job without running it, unless it has ended meanwhile: a real outcome is never overwritten. */
  async giveUp(job: Job, reason: Error): Promise<void> {
    const stored = await this.store.get(jobKey(job.id));
    const record = stored === undefined ? undefined : unpack<JobRecord>(stored);
    if (stored === undefined || record?.state !== "running") return;
    const answer = problemOf(reason, job.request.requestId, this.scrubber);
    if (await this.store.replace(jobKey(job.id), stored, pack(ended(record, answer)), JOB_LIFETIME))
      this.logEnd(job, answer, reason);
  }

  private logEnd({ request, hidden = [] }: Job, { status }: Answer, error: unknown): void {
    const { requestId, route, operation } = request;
    const redaction = new Redaction(this.redact);
    redaction.search(request);
    const cause = status >= 500 && redactedError(error, this.scrubber, [...hidden, ...redaction.found]);
    this.log[levelOf(status)]({ requestId, status, route, operation, ...cause }, "A job has ended");
  }
}

function asEnded(
  { id, request, hidden }: Job,
  route: Route,
  record: RequestRecord,
  { status }: Answer,
  started: number,
): Ended {
  const { method, pattern } = route;
  const asked = { id, method, path: pattern.text, query: "", template: pattern.text, route, headers: {}, hidden };
  return { record, status, responseHeaders: {}, caller: request.user?.name, ms: performance.now() - started, ...asked };
}

function bytesIn({ body, packed, attachments = [] }: Envelope): number {
  const texts = [body, ...(packed?.pieces ?? []), ...attachments.map(({ base64 }) => base64)];
  return texts.reduce((sum, { length }) => sum + length, 0);
}

function ended(record: JobRecord, { status, value, bytes, location }: Answer): JobRecord {
  const result = bytes?.toString("base64") ?? value;
  return { ...record, state: status < 400 ? "done" : "failed", status, result, location };
}
