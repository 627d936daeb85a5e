/** What the scheduler needs of an input. */
import type { Clock } from "../../plan/clock.js";
import type { NoticeTaker } from "../../plan/streaming.js";
import type { Storage } from "../storage.js";

export interface InputContext extends NoticeTaker {
  readonly settings: Readonly<Record<string, string>>;
  readonly clock: Clock;
  readonly batchMs: number;
  /** A folder of the checkpoint for this input alone. */
  readonly checkpoint?: { readonly storage: Storage; readonly folder: string };
  /** Says that `state` has changed. */
  changed(): void;
  /** Ends the context. */
  fail(error: unknown): void;
}

/** `P` is a position in the input. A checkpoint stores it, so it is plain data and holds no secret. */
export interface Input<P = unknown> {
  readonly description: string;
  readonly state: string;
  /** Gives the position to begin at. After a restart, `done` is where the last finished batch ended and `planned` where an unfinished one did. */
  open(done: P | undefined, planned: P | undefined): Promise<P>;
  /** Begins to receive, once that position is saved. */
  start?(): void;
  /** Where the batch of this time ends: `from` itself if there is nothing new. */
  plan(timeMs: number, from: P): Promise<P>;
  /** The records between two positions, for the caller to keep. After a restart, the same again. */
  read(from: P, to: P): Promise<unknown[]>;
  /** Records up to `to` will not be asked for again. */
  commit?(to: P): Promise<void>;
  /** Receives no more. What it holds can still be read. */
  stop?(): Promise<void>;
  close?(): Promise<void>;
}

export interface InputDefinition {
  /** What a checkpoint knows it by. */
  readonly label: string;
  create(context: InputContext): Promise<Input>;
}
