import type { Decoded } from '../entry/decoded.js';

/** A range of characters in an entry's detail. `end` is the first one after it. */
export interface Span {
  start: number;
  end: number;
}

/** The value of one key of `decoded`. It has a span if it was read from the detail. */
export interface DecodedValue {
  key: Exclude<keyof Decoded, 'summary'>;
  value: string;
  span?: Span;
}

export interface LayoutResult {
  summary: string;
  /** In the order of DECODED_KEYS. */
  values: DecodedValue[];
}

/** Decodes one kind of Detail Data. Returns undefined if the data fails the layout's checks. */
export type Layout = (detail: string, diagnosis?: string) => LayoutResult | undefined;
