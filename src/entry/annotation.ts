import type { Entry, SignedAnnotation } from './entry.js';

/** The fields of an entry that people change. */
export type AnnotationState = Pick<Entry, 'acknowledged' | 'acknowledgedBy' | 'acknowledgedAt' | 'note'>;

/** An annotation that changed an entry, as the store keeps it. */
export interface PastAnnotation extends Omit<SignedAnnotation, 'ifMatch' | 'undoneBy'> {
  at: string;
  before: AnnotationState;
}

/**
 * An entry's ETag, without the quotes. It is a hash of the fields that can change, so a client can work it out for
 * an entry that it got in a list. It is 64-bit FNV-1a, since a browser's own hashes need HTTPS.
 */
export function entryTag({ acknowledged, acknowledgedBy, acknowledgedAt, note }: AnnotationState): string {
  const text = JSON.stringify([acknowledged === true, acknowledgedBy, acknowledgedAt, note]);
  let hash = 0xcbf29ce484222325n;
  for (const byte of new TextEncoder().encode(text))
    hash = BigInt.asUintN(64, (hash ^ BigInt(byte)) * 0x100000001b3n);
  return hash.toString(36);
}
