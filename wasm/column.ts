import { Bytes } from "./bytes";
import { appendText, Dictionary, MOST_ENTRIES } from "./dictionary";

/** In the order of `FORMS` in `src/embedded/formats/scanner/scanner.ts`, which describes them. */
export enum Form {
  String = 0,
  Spelt = 1,
  Whole = 2,
  Fraction = 3,
  WallTime = 4,
  Instant = 5,
  UtcTime = 6,
}

/** One field: its value in the record that is being read, and those of the records before, laid out as in a Parquet page. */
export class Column {
  isSet: bool = false;
  /** The bits of a number. */
  bits: u64 = 0;
  text: usize = 0;
  textLength: usize = 0;

  /** One bit for each row, clear for null. */
  readonly validity: Bytes = new Bytes();
  /** Of the rows that are not null: numbers in eight bytes, texts, or two-byte numbers of the dictionary's entries. */
  values: Bytes = new Bytes();

  constructor(
    readonly position: i32,
    readonly form: Form,
    /** Of a whole number, without its sign. */
    readonly largest: u64,
    public dictionary: Dictionary | null,
  ) {}

  setNumber(bits: u64): void {
    this.isSet = true;
    this.bits = bits;
  }

  setText(start: usize, end: usize): void {
    this.isSet = true;
    this.text = start;
    this.textLength = end - start;
  }

  /** Keeps the record's value as the next row, and gets ready for another record. */
  keep(row: i32): void {
    if ((row & 63) === 0) store<u64>(this.validity.extend(8), u64.MAX_VALUE);
    if (!this.isSet) {
      const flags = this.validity.start + (row >> 3);
      store<u8>(flags, load<u8>(flags) & ~(1 << (<u8>row & 7)));
    } else if (this.form > Form.Spelt) store<u64>(this.values.extend(8), this.bits);
    else this.keepText();
    this.isSet = false;
  }

  private keepText(): void {
    const dictionary = this.dictionary;
    if (dictionary) {
      let index = dictionary.find(this.text, this.textLength);
      if (index < 0 && dictionary.size < MOST_ENTRIES) index = dictionary.add(index, this.text, this.textLength);
      if (index >= 0) {
        store<u16>(this.values.extend(2), index);
        return;
      }
      this.spellOut(dictionary);
    }
    appendText(this.values, this.text, this.textLength);
  }

  /** Gives up a dictionary that is full. */
  private spellOut(dictionary: Dictionary): void {
    const indexes = this.values;
    this.values = new Bytes();
    this.dictionary = null;
    for (let at: usize = 0; at < indexes.length; at += 2) {
      const entry = dictionary.entry(load<u16>(indexes.start + at));
      appendText(this.values, entry + 4, load<u32>(entry));
    }
  }
}
