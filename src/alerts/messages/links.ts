import { invalid } from '../../entry/status.js';
import { SYSTEM_LOG } from '../../log/store.js';
import { isSituation, type Subject } from '../records.js';

/** The address of a view of the console, or undefined if the service does not know its own. */
export type Link = (view: { incident?: string; situation?: string; entry?: number }) => string | undefined;

/** Where the console is, with a slash at the end. */
export function consoleAt(publicUrl: string | undefined): string | undefined {
  if (publicUrl === undefined) return undefined;
  const url = URL.canParse(publicUrl) ? new URL(publicUrl) : undefined;
  if (url && /^https?:$/.test(url.protocol) && url.href === url.origin + url.pathname)
    return url.href.replace(/\/?$/, '/');
  throw invalid(
    '--public-url takes an http or https URL with no user or query, such as https://errlogd.example.com.',
  );
}

export function linkTo(subject: Subject, link: Link): string | undefined {
  return link(isSituation(subject) ? { situation: subject.id } : { incident: subject.id });
}

export function linkInto(base: string | undefined, log: string): Link {
  return (view) => {
    const parameters = new URLSearchParams();
    for (const [name, value] of Object.entries(view)) parameters.set(name, String(value));
    if (log !== SYSTEM_LOG) parameters.set('log', log);
    return base && (parameters.size > 0 ? `${base}?${parameters.toString()}` : base);
  };
}
