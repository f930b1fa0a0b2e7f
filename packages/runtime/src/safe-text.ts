const CONTROLS = /[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu;

/** Escapes the characters that could break a line or control a terminal. The escapes are valid JSON. */
export function escapeControls(text: string): string {
  return text.replace(CONTROLS, (character) =>
    character === '\n' ? '\\n' : `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/**
 * Hides the credentials and the query of a URL, or of each in a comma-separated list. It works on the text, because
 * a URL that does not parse is the one most likely to be logged. A secret in the path is the caller's to hide.
 */
export function redactUrl(url: string | URL): string {
  return String(url)
    .split(/,\s*(?=[a-z]+:\/\/)/i)
    .map(redactOne)
    .join(',');
}

function redactOne(url: string): string {
  const scheme = /^[a-z][a-z\d+.-]*:\/\//i.exec(url)?.[0] ?? '';
  const rest = url.slice(scheme.length);
  // Either a password holds the ? or a query holds the @, so any part may be secret.
  if (/[?#].*@/s.test(rest)) return `${scheme}***`;
  return scheme + rest.replace(/^.*@/s, '***@').replace(/([?#]).+/s, '$1***');
}
