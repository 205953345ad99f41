import type { Form } from '../entry/versions.js';
import { eventKey, numberKey, type Version } from './compare.js';

/** The versions that one write knows of, by what they would share with another version of their event. */
export class VersionIndex {
  readonly #byKey = new Map<string, Set<Version>>();
  readonly #byForm = new Map<Form, Version[]>();
  /** For a pair of forms, how many versions of the second have the key by which the first seeks them. */
  readonly #keyed = new Map<string, number>();

  add(version: Version): void {
    this.#put(numberKey(version), version);
    if (!this.#byForm.get(version.form)?.push(version)) this.#byForm.set(version.form, [version]);
  }

  /** Those with its sequence number, in the order added. */
  numberedAs(version: Version): Version[] {
    return [...(this.#byKey.get(numberKey(version) ?? '') ?? [])];
  }

  /** Those of a form that look like its event, in the order added. The caller may delete what it has used up. */
  alike(version: Version, form: Form): Set<Version> | undefined {
    const ofForm = this.#byForm.get(form);
    const key = ofForm && eventKey(version, version.form, form);
    if (!ofForm || key === undefined) return undefined;
    // Keys are made on demand, since most writes meet one form only.
    const pair = `${version.form} ${form}`;
    for (const other of ofForm.slice(this.#keyed.get(pair)))
      this.#put(eventKey(other, version.form, form), other);
    this.#keyed.set(pair, ofForm.length);
    return this.#byKey.get(key);
  }

  #put(key: string | undefined, version: Version): void {
    if (key !== undefined) this.#byKey.set(key, (this.#byKey.get(key) ?? new Set<Version>()).add(version));
  }
}
