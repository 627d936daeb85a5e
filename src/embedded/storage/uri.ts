/** Escapes what `java.net.URI` does, which leaves letters of other scripts alone. */
export function escapeUriPath(path: string): string {
  return path.replace(/[\p{Cc}\p{Z}"#%<>?[\\\]^`{|}]/gu, encodeURIComponent);
}
