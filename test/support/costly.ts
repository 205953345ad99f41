import { createHash } from 'node:crypto';

/** On a hex dump, nearly every character takes this pattern to a state that it has not met. */
export const COSTLY_PATTERN = '[0-7].{0,900}[G-Z]';
export const COSTLY_MATCH = `description matches "${COSTLY_PATTERN}"`;

/** Groups of four hex digits, the same for the same seed. */
export function hexDump(seed, groups = 128) {
  const bytes = createHash('shake128', { outputLength: groups * 2 }).update(String(seed));
  return bytes.digest('hex').toUpperCase().match(/..../g).join(' ');
}
