import type { Session } from "./session.js";

/** An idle session counts against the service's maxConcurrentSessions, and firewalls drop it silently. */
const IDLE_MS = 30_000;

/** The idle sessions. */
export class Pool {
  private readonly idle = new Map<Session, NodeJS.Timeout>();
  private isClosed = false;

  get isEmpty(): boolean {
    return this.idle.size === 0;
  }

  /** Takes the most recently used session, so that those left over from a burst expire. */
  take(): Session | undefined {
    const session = [...this.idle.keys()].pop();
    if (session) this.remove(session);
    return session;
  }

  /** Keeps a session until the service says anything on it, or closes it. */
  put(session: Session): void {
    if (this.isClosed || !session.isReusable) return session.end();
    session.connection.onIdleEvent = () => this.retire(session);
    this.idle.set(session, setTimeout(session.connection.onIdleEvent, IDLE_MS).unref());
  }

  close(): void {
    this.isClosed = true;
    for (const session of this.idle.keys()) this.retire(session);
  }

  private retire(session: Session): void {
    this.remove(session);
    session.end();
  }

  private remove(session: Session): void {
    clearTimeout(this.idle.get(session));
    this.idle.delete(session);
    session.connection.onIdleEvent = undefined;
  }
}
