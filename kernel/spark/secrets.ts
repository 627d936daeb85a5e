const MASK = "*********(redacted)";
const SECRET_WORD =
  "secret|passw(?:or)?d|pwd|token|credential|authorization|jaas|connection[._-]?string|(?:access|account|api|private|keystore)[._-]?key|\\bsas\\b";
const SECRET_KEY = new RegExp(SECRET_WORD, "i");
const ASSIGNMENT = new RegExp(
  `((?:${SECRET_WORD}|\\bsig\\b|signature)[\\w.-]{0,100}["']?\\s*=\\s*)("[^"]*"|'[^']*'|[^\\s;&,]+)`,
  "gi",
);
const URL_PASSWORD = /(:\/\/[^\s/:@]*:)[^\s/@]+@/g;

/** Hides what looks like a secret inside text, such as `;token=…` in an address. */
export function maskText(text: string): string {
  return text.replace(ASSIGNMENT, `$1${MASK}`).replace(URL_PASSWORD, `$1${MASK}@`);
}

/** A copy of JSON data that is safe to show. */
export function maskSettings(value: unknown, key = ""): unknown {
  if (SECRET_KEY.test(key)) return MASK;
  if (typeof value === "string") return maskText(value);
  if (Array.isArray(value)) return value.map((item) => maskSettings(item));
  if (typeof value !== "object" || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([name, item]) => [name, maskSettings(item, name)]));
}

/** Hides the values of the secret settings in `conf` wherever text repeats them. */
export function maskKnownSecrets(text: string, conf: Readonly<Record<string, string>>): string {
  // Line by line, because logs are masked that way and a private key has many.
  const secrets = Object.entries(conf)
    .flatMap(([key, value]) => (SECRET_KEY.test(key) ? value.split(/\r?\n/) : []))
    .filter((value) => value.length >= 6);
  return maskText(secrets.reduce((masked, value) => masked.replaceAll(value, MASK), text));
}
