const LONG_INTEGER = /[:,[]\s*-?\d{16,}\s*[,\]}]/;
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

/** The members of a reply that hold a column's values. Elsewhere, as in positions, a double is what is wanted. */
const VALUE_HOLDERS = new Set(["row", "rows", "topK", "key", "rowKey", "values"]);

/** Like JSON.parse, but a column's integers beyond 2^53 become bigints. */
export function parseExactly(text: string): unknown {
  const rounded: unknown = JSON.parse(text);
  if (!LONG_INTEGER.test(text)) return rounded;
  const quoted = text.replace(STRING_OR_NUMBER, (token) => (isUnsafeInteger(token) ? `"${token}"` : token));
  return restore(rounded, JSON.parse(quoted), false);
}

function isUnsafeInteger(token: string): boolean {
  return /^-?\d+$/.test(token) && !Number.isSafeInteger(Number(token));
}

function restore(rounded: unknown, quoted: unknown, holdsValues: boolean): unknown {
  if (holdsValues && typeof rounded === "number" && typeof quoted === "string") return BigInt(quoted);
  if (typeof rounded !== "object" || rounded === null) return rounded;
  const [members, twins] = [rounded as Record<string, unknown>, quoted as Record<string, unknown>];
  for (const key of Object.keys(members)) {
    members[key] = restore(members[key], twins[key], holdsValues || VALUE_HOLDERS.has(key));
  }
  return members;
}
