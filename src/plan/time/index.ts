export { parseCalendarInterval, parseDayTime, parseYearMonth } from "./interval.js";
export { formatDate, formatTimestamp, hasZone, parseDate, parseTimestamp, parseTimestampNtz } from "./iso.js";
export { checkZone, fromLocal, isUtc, toLocal } from "./zone.js";
