/** AES with Spark's layout: the initialisation vector, the cipher text, and for GCM the tag. */

import { type CipherGCM, createCipheriv, createDecipheriv, type DecipherGCM, randomBytes } from "node:crypto";
import { messageOf, SparkError } from "../../../plan/errors.js";
import { BINARY, STRING } from "../../../plan/types.js";
import { constant, script } from "../../ir/build.js";
import type { Typed } from "../../ir/typed.js";
import type { FunctionDefinition } from "../definition.js";
import { byDefault, withDefaults } from "../forms.js";

const TAG_BYTES = 16;
const MODES = new Map([
  ["ECB", { padding: "PKCS", ivBytes: 0 }],
  ["CBC", { padding: "PKCS", ivBytes: 16 }],
  ["GCM", { padding: "NONE", ivBytes: 12 }],
]);

interface Scheme {
  readonly algorithm: string;
  readonly ivBytes: number;
  readonly isAuthenticated: boolean;
}

function schemeOf(key: Uint8Array, modeName: string, padding: string, aad: Uint8Array): Scheme {
  if (![16, 24, 32].includes(key.length)) {
    throw new SparkError("INVALID_PARAMETER_VALUE.AES_KEY_LENGTH", `An AES key has 16, 24 or 32 bytes, not ${key.length}.`);
  }
  const name = modeName.toUpperCase();
  const mode = MODES.get(name);
  if (!mode || !["DEFAULT", mode.padding].includes(padding.toUpperCase())) {
    throw new SparkError(
      "UNSUPPORTED_FEATURE.AES_MODE",
      `AES-${modeName} with the padding ${padding} does not exist. Use GCM with NONE, or ECB or CBC with PKCS.`,
    );
  }
  if (aad.length && name !== "GCM")
    throw new SparkError("UNSUPPORTED_FEATURE.AES_MODE_AAD", "Only GCM takes additional authenticated data.");
  return { algorithm: `aes-${key.length * 8}-${name.toLowerCase()}`, ivBytes: mode.ivBytes, isAuthenticated: name === "GCM" };
}

function encrypt(
  input: Uint8Array,
  key: Uint8Array,
  mode: string,
  padding: string,
  givenIv: Uint8Array,
  aad: Uint8Array,
): Uint8Array {
  const { algorithm, ivBytes, isAuthenticated } = schemeOf(key, mode, padding, aad);
  if (givenIv.length && ivBytes === 0)
    throw new SparkError("UNSUPPORTED_FEATURE.AES_MODE_IV", "ECB takes no initialisation vector.");
  if (givenIv.length && givenIv.length !== ivBytes) {
    throw new SparkError(
      "INVALID_PARAMETER_VALUE.AES_IV_LENGTH",
      `The initialisation vector of ${mode} has ${ivBytes} bytes, not ${givenIv.length}.`,
    );
  }
  const iv = givenIv.length ? givenIv : randomBytes(ivBytes);
  const cipher = createCipheriv(algorithm, key, iv) as CipherGCM;
  if (isAuthenticated) cipher.setAAD(aad);
  return Buffer.concat([iv, cipher.update(input), cipher.final(), ...(isAuthenticated ? [cipher.getAuthTag()] : [])]);
}

function decrypt(input: Uint8Array, key: Uint8Array, mode: string, padding: string, aad: Uint8Array): Uint8Array {
  const { algorithm, ivBytes, isAuthenticated } = schemeOf(key, mode, padding, aad);
  const end = isAuthenticated ? Math.max(ivBytes, input.length - TAG_BYTES) : input.length;
  try {
    const decipher = createDecipheriv(algorithm, key, input.subarray(0, ivBytes), {
      authTagLength: TAG_BYTES,
    } as object) as DecipherGCM;
    if (isAuthenticated) decipher.setAAD(aad).setAuthTag(input.subarray(end));
    return Buffer.concat([decipher.update(input.subarray(ivBytes, end)), decipher.final()]);
  } catch (error) {
    throw new SparkError(
      "INVALID_PARAMETER_VALUE.AES_CRYPTO_ERROR",
      `Cannot decrypt (${messageOf(error)}). Check the key and the mode.`,
    );
  }
}

function tryDecrypt(...args: Parameters<typeof decrypt>): Uint8Array | null {
  try {
    return decrypt(...args);
  } catch (error) {
    if (error instanceof SparkError) return null;
    throw error;
  }
}

const EMPTY = constant(new Uint8Array(), BINARY);
const MODE_DEFAULTS = ["GCM", "DEFAULT"].map((name) => byDefault(name, STRING));

/** `defaults` are for the arguments after the input and the key. */
function aes(name: string, defaults: readonly Typed[], fn: (...args: never[]) => Uint8Array | null): FunctionDefinition {
  return withDefaults(defaults, {
    name,
    params: [BINARY, BINARY, ...defaults.map(({ type }) => type)],
    resolve: ({ args }) => script(BINARY, args, fn, { nullable: true }),
  });
}

export const aesDefinitions: FunctionDefinition[] = [
  aes("aes_encrypt", [...MODE_DEFAULTS, EMPTY, EMPTY], encrypt),
  aes("aes_decrypt", [...MODE_DEFAULTS, EMPTY], decrypt),
  aes("try_aes_decrypt", [...MODE_DEFAULTS, EMPTY], tryDecrypt),
];
