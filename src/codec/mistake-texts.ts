/** How the details of some mistakes start. Callers read them, and code that excuses a kind of mistake goes by them too. */
export const MISTAKES = {
  required: "is required",
  unknown: "is not in the contract",
  noBranch: "must have one of",
  noType: 'needs "$type"',
  tooFew: "must have at least",
} as const;

export function isMistake(detail: string, ...kinds: (keyof typeof MISTAKES)[]): boolean {
  return kinds.some((kind) => detail.startsWith(MISTAKES[kind]));
}
