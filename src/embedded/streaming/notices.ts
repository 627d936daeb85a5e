import type { Notice } from "../../plan/streaming.js";

/** What a query has to tell its user now. */
export class NoticeBoard {
  /** Called after each change. */
  onChange: () => void = () => {};
  readonly #notices = new Map<string, Notice>();

  get all(): Notice[] {
    return [...this.#notices.values()];
  }

  post(notice: Notice): void {
    if (this.#notices.get(notice.code)?.message === notice.message) return;
    this.#notices.set(notice.code, notice);
    this.onChange();
  }

  /** Posts what one batch found, with its rows added to those of earlier batches. */
  accumulate(notice: Notice): void {
    const before = this.#notices.get(notice.code)?.rowCount;
    const rowCount = (before ?? 0) + (notice.rowCount ?? 0);
    const total = `${rowCount.toLocaleString("en-US")} so far. Most recently, `;
    this.post(before && notice.rowCount ? { ...notice, rowCount, message: total + notice.message } : notice);
  }

  withdraw(code: string): void {
    if (this.#notices.delete(code)) this.onChange();
  }
}
