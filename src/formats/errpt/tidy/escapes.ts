const LETTERS: Record<string, string> = { n: '\n', r: '\r', t: '\t', e: '\x1b', b: '\b', _: ' ' };

/** Undoes the backslash escapes of JSON, YAML and Python. */
export function unescapeString(text: string): string {
  let result = '';
  let end = 0;
  for (const { 0: escape, index } of text.matchAll(/\\(?:u[\da-fA-F]{4}|x[\da-fA-F]{2}|[nrteb_"'/\\ ])/g)) {
    const letter = escape.charAt(1);
    const meant = escape.length > 2 ? String.fromCharCode(parseInt(escape.slice(2), 16)) : LETTERS[letter];
    result += text.slice(end, index) + (meant ?? letter);
    end = index + escape.length;
  }
  return result + text.slice(end);
}

/** Whether a key of an Ansible result repeats the command's output, or holds something other than output. */
export function isBesideOutput(key: string, hasReadOutput: boolean): boolean {
  return (
    /(?:^|\.)(?:stderr|stderr_lines|cmd|warnings|invocation)$/.test(key) ||
    (hasReadOutput && key.endsWith('_lines'))
  );
}
