import type { Report } from '../fleet/report-types.js';
import type { Connection } from './connection.js';
import { asked } from './encode.js';
import type { HostQuery } from './fleet.js';
import type { Query } from './types.js';

export interface ReportQuery extends Omit<HostQuery, 'state'>, Pick<Query, 'since' | 'severity' | 'tz'> {
  /** The most items in each list. The default is 50. */
  limit?: number | undefined;
}

export interface ReportClient {
  /** What is new, still open and ended since `since`, by default 24h. With a `format`, it is a text or a page. */
  report: {
    (query: ReportQuery & { format: 'text' | 'html' }): Promise<string>;
    (query?: ReportQuery): Promise<Report>;
  };
}

export function reportClient(connection: Connection): ReportClient {
  async function report(query: ReportQuery & { format?: string } = {}): Promise<Report | string> {
    if (!query.format || query.format === 'json') return connection.json('GET', '/report', asked(query));
    const response = await connection.request('GET', '/report', asked(query));
    return connection.whileConnected(query.signal, () => response.text());
  }
  return { report: report as ReportClient['report'] };
}
