/** A request that is answered with this status, and with the message as Livy's `msg`. */
export class Refusal extends Error {
  constructor(
    readonly statusCode: number,
    message: string,
  ) {
    super(message);
  }
}
