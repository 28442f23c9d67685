export interface Expansion {
  readonly text: string;
  /** What each variable, or its default, gave. */
  readonly values: readonly string[];
  /** The variables that gave nothing, so that their defaults stood in. */
  readonly unset: readonly string[];
  readonly mistakes: readonly string[];
}

const REFERENCE = /\$\$\{?|\$\{([^}]*)(\}?)/g;

/**
 * Replaces `${NAME}` and `${NAME:-default}`. `$${` is always a literal `${`. A lone `$$` is a literal `$` only where a
 * source could stand, so that a password keeps its dollars.
 */
export function expand(template: string, takesSources = false): Expansion {
  const mistakes: string[] = [];
  const values: string[] = [];
  const unset: string[] = [];
  const text = template.replace(REFERENCE, (whole, inside: string | undefined, closed: string) => {
    if (inside === undefined) return takesSources || whole.endsWith("{") ? whole.slice(1) : whole;
    const [, name, fallback] = /^([A-Za-z_]\w*)(?::-(.*))?$/s.exec(inside) ?? [];
    const value = name && Object.hasOwn(process.env, name) ? process.env[name] : undefined;
    if (!name || !closed)
      mistakes.push("a variable is written ${NAME} or ${NAME:-default}; for a literal ${ write $${");
    else if (value === undefined && fallback === undefined) {
      mistakes.push(`the environment variable ${name} is not set; set it, or give a default: \${${name}:-value}`);
    }
    if (name && !value) unset.push(name);
    const given = value || fallback || "";
    values.push(given);
    return given;
  });
  return { text, values, unset, mistakes };
}
