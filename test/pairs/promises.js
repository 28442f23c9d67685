import { SECRETS } from "./services.js";

const shownBy = ({ headers, text }) => JSON.stringify(headers) + text;
const found = (texts, within, where) =>
  texts.filter((text) => within.includes(text)).map((text) => `"${text}" is in ${where}`);
/** A fault is a 500 on the SOAP path. */
const STATUSES = { result: [200], fault: [400, 500], silence: [502] };

/** What holds whichever features are on. Each takes a pair that has run and the log, and lists its breaches. */
export const PROMISES = {
  "a write ends as the service ended it": ({ writes }) =>
    writes
      .filter(({ ending, status }) => !STATUSES[ending].includes(status))
      .map(({ line, ending, status }) => `${line} gave ${status} for a ${ending}`),

  "no write twice": ({ writes, ledger }) =>
    writes.flatMap(({ line, text }) => {
      const times = ledger.filter((each) => each === text).length;
      return times === 1 ? [] : `${line} was carried out ${times} times`;
    }),

  "no stale read after a write": ({ writes }) =>
    writes
      .filter(({ text, readAfter }) => readAfter !== text)
      .map(({ line, text, readAfter }) => `${line} wrote "${text}", and "${readAfter}" was read`),

  "nothing hidden shown": ({ exchanges }) =>
    exchanges.flatMap(({ line, response, hidden }) => found(hidden, shownBy(response), `the answer to ${line}`)),

  "no secret out": ({ exchanges }, log) => {
    const keys = exchanges.flatMap(({ headers }) => headers["x-api-key"] ?? []);
    const secrets = [...new Set([...Object.values(SECRETS), ...keys])];
    return [
      ...exchanges.flatMap(({ line, response }) => found(secrets, shownBy(response), `the answer to ${line}`)),
      ...found(secrets, JSON.stringify(log), "the log"),
    ];
  },

  "one log line for each request": ({ exchanges }, log) =>
    exchanges.flatMap(({ id, line, response }) => {
      const statuses = log.filter(({ requestId, msg }) => requestId === id && msg === line).map(({ status }) => status);
      return String(statuses) === String(response.status)
        ? []
        : `${line} gave ${response.status}, logged [${statuses}]`;
    }),
};
