export const number = (value: number): string => value.toLocaleString("en");

export const counted = (count: number, noun: string): string => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;

/** Two significant digits for small values, and no fraction for large ones. */
export const rounded = (value: number): string => number(value < 10 ? Number(value.toPrecision(2)) : Math.round(value));

export function duration(ms: number | undefined): string {
  if (ms === undefined) return "–";
  return ms < 1000 ? `${rounded(ms)} ms` : `${rounded(ms / 1000)} s`;
}

/** 100% means all, and 0% means none. */
export function percent(part: number, whole: number): string {
  const value = Math.floor((1000 * part) / whole) / 10;
  return part > 0 && value === 0 ? "<0.1%" : `${value}%`;
}

/** In the reader's time zone, with the day when that is not today. */
export function time(at: string | Date): string {
  const date = new Date(at);
  const isToday = date.toDateString() === new Date().toDateString();
  const day = isToday ? "" : `${date.toLocaleDateString("en-GB", { day: "numeric", month: "short" })} `;
  return day + date.toLocaleTimeString("en-GB");
}
