/** The documents that are rule files by name or language, whichever extension owns the language. */

import type { TextDocumentFilter } from "vscode-languageclient/node";

export const LANGUAGES = ["tgd", "dlgp", "rls", "vadalog", "vlog"];
const SUFFIXES = ["tgd", "dlgp", "dlp", "rls", "vada", "dlog"];
const CHASEBENCH = ["t-tgds.txt", "t-egds.txt"];
// Not `git` and the like: the left side of a diff is no part of a rule set.
export const SCHEMES = ["file", "untitled", "vscode-vfs"];

const ENDINGS = [...SUFFIXES.map((suffix) => `.${suffix}`), ...CHASEBENCH];

export const RULE_FILES = [
  ...SCHEMES.flatMap((scheme) => LANGUAGES.map((language) => ({ scheme, language }))),
  ...filesEndingIn(ENDINGS),
] satisfies TextDocumentFilter[];

export function filesEndingIn(endings: string[]): { scheme: string; pattern: string }[] {
  const pattern = `**/*{${endings.flatMap((ending) => [ending, ending.toUpperCase()]).join(",")}}`;
  return SCHEMES.map((scheme) => ({ scheme, pattern }));
}

export function hasRuleFileName(path: string): boolean {
  return ENDINGS.some((ending) => path.toLowerCase().endsWith(ending));
}
