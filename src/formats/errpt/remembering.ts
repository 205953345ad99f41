const MOST_REMEMBERED = 2000;
const LONGEST_REMEMBERED = 2048;

/** `work`, done once for each text that repeats. Null is its answer for a text that it does not take. */
export function remembering<Result>(work: (text: string) => Result | null): (text: string) => Result | null {
  const results = new Map<string, Result | null>();
  return (text) => {
    let result = results.get(text);
    if (result !== undefined) return result;
    if (text.length > LONGEST_REMEMBERED) return null;
    if (results.size >= MOST_REMEMBERED) results.clear();
    // A slice would keep the whole input alive.
    const own = Buffer.from(text).toString();
    results.set(own, (result = work(own)));
    return result;
  };
}
