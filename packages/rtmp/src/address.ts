export interface StreamAddress {
  /** Not validated, and not percent-decoded. */
  readonly path: string;
  readonly query: URLSearchParams;
}

/**
 * Finds the stream's path and query in the `app` of `connect` and the name of `publish` or `play`.
 * Clients cut the same URL in different places, so only the two parts together mean anything.
 * Where both parts give a parameter, the name's comes first.
 */
export function splitStreamAddress(app: string, name: string): StreamAddress {
  const parts = rejoin(app, name).map(cutAtQuery);
  const path = parts.flatMap((part) => segments(part.path)).join('/');
  const query = parts.map((part) => part.query).reverse();
  // Keys are often base64, and no RTMP client means a space by `+`.
  return { path, query: new URLSearchParams(query.join('&').replaceAll('+', '%2B')) };
}

/** Joins the app and the name again if the client split its URL inside the query. */
function rejoin(app: string, name: string): string[] {
  if (!app.includes('?') || name === '' || name.includes('?')) return [app, name];
  const { path, query } = cutAtQuery(app);
  // Older RootEncoder cuts just after the question mark.
  if (query === '') return name.includes('=') ? [app + name] : [app, name];
  // FFmpeg cuts at the URL's second slash, even inside the query: the app then already holds a whole path.
  // Adobe authentication, though, appends its own query to an app of any depth.
  const cutInsideQuery = segments(path).length === 2 && !/(^|[&?])authmod=/.test(query);
  return cutInsideQuery ? [`${app}/${name}`] : [app, name];
}

function cutAtQuery(part: string): { path: string; query: string } {
  const at = part.indexOf('?');
  return at < 0 ? { path: part, query: '' } : { path: part.slice(0, at), query: part.slice(at + 1) };
}

function segments(path: string): string[] {
  return path.split('/').filter((segment) => segment !== '');
}
