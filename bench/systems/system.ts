import type { Sample } from '../data/data-set.js';
import type { HttpRequest } from '../measure.js';

/** What the checks compare of an entry. */
export type ComparedFields = Pick<Sample, 'sourceSequence' | 'label' | 'node' | 'description' | 'detail'>;

/** A log server that holds the corpus, and how to ask it for the same things as the others. */
export interface LogServer {
  url: string;
  /** The corpus indexes in the order of its log. */
  order: Int32Array;
  newest(label?: string): HttpRequest;
  /** For the entry at this place in `order`. */
  lookup(place: number): HttpRequest;
  /** For the 100 entries with this label that end at this place. */
  pageAt(label: string, place: number): Promise<HttpRequest>;
  everything: HttpRequest;
  /** Reads one line of a reply. */
  parse(line: string): ComparedFields;
  /** What comes before the digits of sourceSequence in a line. */
  sequenceKey: string;
  stop(): Promise<void>;
}
