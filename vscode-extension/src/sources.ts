/** Reads a database's address as people paste it, and keeps its secrets out of what is plain. */

export interface Source {
  source: string;
  password?: string;
}

const URL_START = /^[a-z][\w+.-]+:\/\//i;
// As an address stands in a shell script, a .env file or a program's settings.
const ASSIGNMENT = /^(?:psql\s+|(?:export\s+|set\s+|\$env:)?"?[\w.-]+"?\s*(?:=|:\s)\s*)/;
const QUOTED = /^(["'`])((?:(?!\1).)*)\1[;,]?$/;
const KEYWORD_START = /^(?:host|port|dbname|user|password|ssl\w+)\s*=/;
const KEYWORD = /(\w+)\s*=\s*(?:'((?:[^'\\]|\\.)*)'|((?:[^\s'\\]|\\.)+))(?:\s+|$)/gy;
// A user and a password, or else a database's name, tell it from a password that is pasted alone.
const WITHOUT_SCHEME = /^(?![a-z]:[\\/])(?:[\w.%-]+:.*@|(?:[\w.%-]+@[\w.-]+|[\w.%@-]+:\d+)\/)/i;
const QUERY_AFTER_HOST = /(?<=^[^:]+:\/\/(?:[^:/@]*@)?[\w.-]*(?::\d+)?(?:\/[^?@]*)?)[?;]\w+=.*/;
// Up to the last @, since people do not escape the ones in their passwords.
const USER_AND_PASSWORD = /^([^:]+:\/\/[^:/]*):(.*)@/;
// With no room for a password but in a setting: a file's path, or a user, hosts and a name.
const PLAIN_URL =
  /^[^:]+:\/\/(?:\/.*|(?:[^:/?\s]*@)?(?:[\p{L}\d_.,%-]|:\d+(?![\w.%-])|\[[\da-f:.]+\])*(?:\/[^@?;:\s]*)?(?:[?;][\w.-]+=[^&]*(?:&[\w.-]+=[^&]*)*)?)$/iu;
const SECRET_SETTING =
  /([\w.-]*(?:pass|pwd|token|secret|key|credential|odbc_connect)[\w.-]*)(?:=|%3d)[^&]*/gi;
const NAMES_A_FILE = /^ssl_?key$|(?:file|path)$/i;

export function isUrl(text: string): boolean {
  return URL_START.test(text);
}

/** Undefined for any other text. That may hold a password anywhere, so it must go no further. */
export function readAddress(pasted: string): Source | undefined {
  const whole = unquoted(pasted);
  const url = asUrl(KEYWORD_START.test(whole) ? whole : unquoted(whole.replace(ASSIGNMENT, "")));
  const given = url === undefined ? undefined : splitPassword(url);
  return given && PLAIN_URL.test(given.source) ? given : undefined;
}

export function unquoted(text: string): string {
  return text.trim().replace(QUOTED, "$2");
}

function asUrl(text: string): string | undefined {
  const bare = text.replace(/^jdbc:/i, "");
  if (isUrl(bare)) return bare;
  if (!WITHOUT_SCHEME.test(text) || bare !== text) return fromKeywords(text);
  return `${/:3306(\/|$)/.test(text) ? "mysql" : "postgresql"}://${text}`;
}

/** libpq's `host=db user=me password='a b'`. */
function fromKeywords(text: string): string | undefined {
  const pairs = [...text.matchAll(KEYWORD)];
  if (pairs.map(([pair]) => pair).join("") !== text) return undefined;
  const values = pairs.map(([, key = "", quoted, bare = ""]): [string, string] => [
    key,
    encodeURIComponent((quoted ?? bare).replace(/\\(.)/g, "$1")),
  ]);
  const { host = "", port, dbname = "", ...settings } = Object.fromEntries(values);
  // With `;`, it is ADO.NET's or ODBC's form.
  if (!(host || dbname) || /%3B/.test(host + dbname)) return undefined;
  // A socket's folder, or a list of hosts, has no place before the path.
  const isName = /^[\w.-]+$/.test(host);
  if (!isName) Object.assign(settings, host && { host }, port && { port });
  const place = isName ? [host, port].filter(Boolean).join(":") : "";
  const query = Object.entries(settings).map((pair) => pair.join("="));
  return `postgresql://${place}/${dbname}?${query.join("&")}`.replace(/\?$/, "");
}

function splitPassword(url: string): Source {
  const escaped = url.replace(QUERY_AFTER_HOST, (query) => query.replaceAll("@", "%40"));
  const [withUser, setting] = takeSetting(escaped, "password|passwd|pwd");
  const password = USER_AND_PASSWORD.exec(withUser)?.[2] ?? setting;
  let source = withUser.replace(USER_AND_PASSWORD, "$1@");
  const [rest, user] = takeSetting(source, "user");
  if (user && !namesUser(source)) source = rest.replace("://", () => `://${user}@`);
  return password === undefined ? { source } : { source, password: unescaped(password) };
}

function takeSetting(url: string, names: string): [rest: string, value?: string] {
  const setting = new RegExp(`([?&])(?:${names})=([^&]*)&?`, "i");
  const value = setting.exec(url)?.[2];
  return value === undefined ? [url] : [url.replace(setting, "$1").replace(/[?&]$/, ""), value];
}

export function namesUser(source: string): boolean {
  return isUrl(source) && /^[^:]+:\/\/[^/]+@/.test(source);
}

/** Tokens and ODBC strings have no place in the protocol's `password`, so they stay in the URL. */
export function masked(source: string): string {
  if (!isUrl(source)) return source;
  return source.replace(SECRET_SETTING, (setting, name: string) =>
    NAMES_A_FILE.test(name) && !/[;\s]/.test(setting) ? setting : `${name}=***`,
  );
}

export function redactTrace(message: string): string {
  return message.replace(/("(?:password|source)":\s*)"(?:[^"\\]|\\.)*"/g, '$1"…"');
}

function unescaped(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}
