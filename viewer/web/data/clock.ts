// Times as the clocks of a zone show them. A reading is given as the epoch milliseconds at which UTC's clocks show the same.

export const HOUR_MS = 3_600_000;
export const DAY_MS = 24 * HOUR_MS;

const OFFSET = /GMT([+-])(\d\d):(\d\d)(?::(\d\d))?/;

/** By zone, because making one takes far longer than using it. */
const offsetFormats = new Map<string, Intl.DateTimeFormat>();

/** How far a zone's clocks are ahead of UTC at a time. */
function offsetAt(time: number, timeZone: string): number {
  if (timeZone === "UTC") return 0;
  const format = offsetFormats.get(timeZone) ?? new Intl.DateTimeFormat("en", { timeZone, timeZoneName: "longOffset" });
  offsetFormats.set(timeZone, format);
  const [, sign, hours = 0, minutes = 0, seconds = 0] = OFFSET.exec(format.format(time)) ?? [];
  return (sign === "-" ? -1000 : 1000) * (3600 * Number(hours) + 60 * Number(minutes) + Number(seconds));
}

export function readingAt(time: number, timeZone = "UTC"): number {
  return time + offsetAt(time, timeZone);
}

/** When a zone's clocks show a reading. As for the fetcher, the offset before a change of the clocks wins. */
export function timeOfReading(reading: number, timeZone = "UTC"): number {
  const [early, late] = [
    reading - offsetAt(reading - DAY_MS, timeZone),
    reading - offsetAt(reading + DAY_MS, timeZone),
  ];
  return readingAt(early, timeZone) !== reading && readingAt(late, timeZone) === reading ? late : early;
}
