/** SASL: the library's exchanges, over our own connection. */
import { type Connection, saslPlain, saslScramSha } from "@platformatic/kafka";
import type { Login } from "./client-options.js";
import { CODES } from "./errors.js";
import { type SaslAnswer, saslAuthenticate, saslHandshake } from "./requests.js";
import type { Wire } from "./wire.js";

/** Its message is a clause about the broker, and has nothing of the credentials. */
export class LoginRefused extends Error {}

type Step = Parameters<typeof saslPlain.authenticate>[0];

/** Returns for how many milliseconds the login holds, or 0 if it does for ever. */
export async function logIn(wire: Wire, { mechanism, username, password }: Login): Promise<number> {
  const code = await wire.ask(saslHandshake(mechanism), 1);
  if (code === CODES.illegalSaslState) throw new LoginRefused("does not use SASL on that port. Check kafka.security.protocol");
  if (code !== 0) throw new LoginRefused(`does not offer the SASL mechanism ${mechanism}. Check kafka.sasl.mechanism`);
  const refusal = new LoginRefused(`refused the ${mechanism} login. Check the username and password in kafka.sasl.jaas.config`);
  const last = await new Promise<SaslAnswer>((resolve, reject) => {
    const step = (_: unknown, bytes: Buffer, next: (error: null, answer: SaslAnswer) => void): void =>
      void wire
        .ask(saslAuthenticate(bytes), 1)
        .then((answer) => (answer.errorCode ? reject(refusal) : next(null, answer)))
        .catch(reject);
    const done = (error: Error | null, answer?: SaslAnswer): void => (error ? reject(refusal) : resolve(answer as SaslAnswer));
    // The library only hands its connection on to the step.
    const [exchange, connection] = [step as Step, {} as Connection];
    if (mechanism === "PLAIN") saslPlain.authenticate(exchange, connection, username, password, done);
    else {
      const hash = mechanism === "SCRAM-SHA-256" ? "SHA-256" : "SHA-512";
      saslScramSha.authenticate(exchange, connection, hash, username, password, saslScramSha.defaultCrypto, done);
    }
  });
  return Number(last.sessionLifetimeMs);
}
