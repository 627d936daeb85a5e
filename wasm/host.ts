/** What `src/embedded/formats/scanner/scanner.ts` does for this module. */

/** Whether the column's pattern takes the value that has this spelling. */
export declare function isSpelling(column: i32, start: usize, end: usize): bool;

/** The nearest double to a JSON number. */
export declare function parseNumber(start: usize, end: usize): f64;
