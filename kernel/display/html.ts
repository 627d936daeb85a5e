/** A MIME bundle: one output in several forms. */
export type Bundle = Record<string, unknown>;

export const ONE_LINE = "white-space:nowrap;overflow:hidden;text-overflow:ellipsis";

/**
 * Text as HTML that stays text. MathJax reads dollar signs and backslashes even as entities, but skips `code`.
 * Not for attributes, which need only `escapeHtml`.
 */
export function htmlText(text: string): string {
  const escaped = escapeHtml(text);
  return /[$\\]/.test(text) ? `<code style="font:inherit;color:inherit;background:none;padding:0">${escaped}</code>` : escaped;
}

export function escapeHtml(text: string): string {
  return text.replace(/[&<>"']/g, (character) => ENTITIES[character]);
}

const ENTITIES: Readonly<Record<string, string>> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "'": "&#39;" };

/** Several bundles, one under another, as one output. */
export function stack(parts: readonly Bundle[]): Bundle {
  const join = (type: string): string => parts.map((part) => part[type]).join("\n");
  return { "text/html": join("text/html"), "text/plain": join("text/plain") };
}

export function paragraph(text: string): Bundle {
  return { "text/html": `<div style="white-space:pre-wrap">${htmlText(text)}</div>`, "text/plain": text };
}

/** An SVG drawing as an image, which unlike inline SVG is kept in an untrusted notebook. */
export function svgImage(svg: string, alt: string, style: string): string {
  const source = `data:image/svg+xml;base64,${Buffer.from(svg).toString("base64")}`;
  return `<img src="${source}" alt="${escapeHtml(alt)}" style="display:block;margin:0;${style}">`;
}
