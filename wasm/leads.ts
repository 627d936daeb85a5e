/**
 * A lead is the text from a brace or a comma up to a value, such as `,"time": `. Records tend to have the keys of the one before,
 * in the same order, and comparing with its leads is quicker than reading each key and looking it up.
 */

const LONGEST: usize = 32;
const MOST_MEMBERS: u32 = 256;
/** The text, a bit for each of its bytes, its length, and the position of its column. */
const MASK_AT: usize = LONGEST;
const LENGTH_AT: usize = MASK_AT + 4;
const POSITION_AT: usize = LENGTH_AT + 4;
const LEAD_BYTES: u32 = 48;

const LEADS: usize = memory.data(<i32>(MOST_MEMBERS * LEAD_BYTES), 16);

/** The lead that an object's member, counted from 0, is expected to have. */
export function expectedLead(member: u32): usize {
  return LEADS + min(member, MOST_MEMBERS - 1) * LEAD_BYTES;
}

export function forgetLeads(): void {
  // Text of zeros is never found where a lead is looked for.
  for (let member: u32 = 0; member < MOST_MEMBERS; member++) remember(expectedLead(member), 0, 1, -1);
}

export function remember(lead: usize, text: usize, length: usize, position: i32): void {
  v128.store(lead, v128.load(text));
  v128.store(lead, v128.load(text, 16), 16);
  store<u32>(lead, u32.MAX_VALUE >> (32 - <u32>length), MASK_AT);
  store<usize>(lead, length, LENGTH_AT);
  store<i32>(lead, position, POSITION_AT);
}

export function canRemember(length: usize): bool {
  return length <= LONGEST;
}

export function isAt(lead: usize, at: usize): bool {
  const first = i8x16.bitmask(i8x16.eq(v128.load(lead), v128.load(at)));
  const second = i8x16.bitmask(i8x16.eq(v128.load(lead, 16), v128.load(at, 16)));
  return (~(first | (second << 16)) & load<u32>(lead, MASK_AT)) === 0;
}

export function lengthOf(lead: usize): usize {
  return load<usize>(lead, LENGTH_AT);
}

/** Negative for a key that is not read. */
export function positionOf(lead: usize): i32 {
  return load<i32>(lead, POSITION_AT);
}
