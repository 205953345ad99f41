import { readFileSync } from 'node:fs';
import { SCOPES, shortTokenWarning, type Scope, type TokenLists } from '../access/tokens.js';
import { invalid, messageOf } from '../entry/status.js';
import { decodeTokenFile, tokenLines, unquoted } from '../runtime/token-text.js';

export interface FoundTokens {
  lists: TokenLists;
  /** The paths that were read. */
  files: string[];
  /** The variables that hold tokens themselves, and so cannot change while the process runs. */
  variables: string[];
  warnings: string[];
}

interface Source {
  scope: Scope;
  variable: string;
  path?: string;
  text: string;
}

function readTokenFile(variable: string, path: string): string {
  try {
    return decodeTokenFile(readFileSync(path));
  } catch (error) {
    throw invalid(`Cannot read the file in ${variable}: ${messageOf(error)}`);
  }
}

function sourcesOf(scope: Scope, env: NodeJS.ProcessEnv): Source[] {
  const variable = `ERRLOGD_${scope.toUpperCase()}_TOKEN`;
  const twin = `${variable}_FILE`;
  const { [variable]: text, [twin]: path } = env;
  return [
    ...(text === undefined ? [] : [{ scope, variable, text }]),
    ...(path === undefined ? [] : [{ scope, variable: twin, path, text: readTokenFile(twin, path) }]),
  ];
}

function tokensIn({ variable, path, text }: Source, warnings: string[]): string[] {
  if (path === undefined && /^\s*#\S+\s*$/.test(text))
    throw invalid(
      `${variable} starts with "#", so it could be a token or a comment. Start no token with "#".`,
    );
  return tokenLines(text).flatMap(({ number, items, doubt }) => {
    const place = `${path === undefined ? variable : `${path} (${variable})`}, line ${number}`;
    if (doubt) throw invalid(`${place}, ${doubt}.`);
    const tokens = items.map(unquoted);
    const warning = shortTokenWarning(place, tokens);
    if (warning) warnings.push(warning);
    // Accept each token with and without its quotes, since a client that reads the same file may send either.
    return [...new Set([...tokens, ...items])];
  });
}

/** The tokens in the environment and in the files that it names. No error or warning shows one. */
export function readTokens(env = process.env): FoundTokens {
  const sources = SCOPES.flatMap((scope) => sourcesOf(scope, env));
  const found: FoundTokens = { lists: {}, files: [], variables: [], warnings: [] };
  for (const source of sources) {
    const { scope, variable, path } = source;
    found.lists[scope] = [...(found.lists[scope] ?? []), ...tokensIn(source, found.warnings)];
    if (path === undefined) found.variables.push(variable);
    else if (!found.files.includes(path)) found.files.push(path);
  }
  if (sources[0] && Object.values(found.lists).every((tokens) => tokens.length === 0))
    throw invalid(`${sources[0].variable} is set but gives no token, which would leave the service open.`);
  return found;
}
