// What a column is, from Spark's name for its type. Values are never used to guess.
export function isNumeric(type = ""): boolean {
  return /^(tinyint|smallint|int|bigint|float|double|decimal\b.*)$/.test(type);
}

/** The result of `window()` or `session_window()`. */
export function isWindow(type = ""): boolean {
  return /^struct<start:timestamp(_ntz)?,end:timestamp(_ntz)?>$/.test(type);
}

export function isTime(type = ""): boolean {
  return isWindow(type) || /^(date|timestamp(_ntz)?)$/.test(type);
}

export function isOrderable(type: string): boolean {
  return !/\b(map<|variant\b|interval(?! \w))/.test(type);
}

/** The start and end in a window's text, `{start, end}`. */
export function windowBounds(text: string): string[] {
  return text.slice(1, -1).split(", ");
}
