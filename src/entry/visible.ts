/** Characters that draw nothing, yet can reorder, hide or disguise the text around them. */
const UNSEEN = String.raw`[^\P{Cc}\t\n]|[\p{Default_Ignorable_Code_Point}\u2028\u2029\ufff9-\ufffb]`;

function letterOf(scripts: string): string {
  return `[${scripts.replace(/(\w+) ?/g, String.raw`\p{sc=$1}`)}]`;
}

const RIGHT_TO_LEFT = letterOf('Hebrew Arabic Syriac Thaana Nko Adlam');
const SHAPED = letterOf(
  'Arabic Syriac Nko Mongolian Devanagari Bengali Gurmukhi Gujarati Oriya Tamil Telugu Kannada Malayalam Sinhala',
);
const UNSPACED = letterOf('Thai Lao Khmer Myanmar Tibetan');
const PICTURE = String.raw`\p{Extended_Pictographic}`;

/**
 * Contexts where an invisible character is part of normal writing. Bidi overrides, embeddings and isolates never
 * are.
 */
const SPELLING = [
  // Emoji: joined, in colour or not, keycaps, and the flags of regions such as Wales.
  String.raw`(?<=${PICTURE}[\ufe0f\p{Emoji_Modifier}]?)\u200d(?=${PICTURE})`,
  String.raw`(?<=${PICTURE})[\ufe0e\ufe0f]|\ufe0f\u20e3`,
  String.raw`\u{1f3f4}[\u{e0030}-\u{e0039}\u{e0061}-\u{e007a}]{3,6}\u{e007f}`,
  // Joiners select a letter's shape, and a zero-width space separates words in scripts that use no blanks.
  String.raw`(?<=${SHAPED}\p{Mn}{0,3})(?<!${UNSEEN})[\u200c\u200d]|(?<=${UNSPACED})[\u200b-\u200d]`,
  String.raw`(?<=\p{sc=Han}|\p{sc=Mongolian})(?<!${UNSEEN})[\p{Variation_Selector}\u180e]`,
  // A direction mark beside right-to-left text keeps its punctuation on the proper side.
  String.raw`(?<=${RIGHT_TO_LEFT}[\p{Mn}\p{P} ]{0,3})(?<!${UNSEEN})\p{Bidi_Control}(?<=[\u200e\u200f\u061c])`,
  String.raw`[\u200e\u200f\u061c](?=[\p{P} ]{0,3}(?!${UNSEEN})${RIGHT_TO_LEFT})`,
].join('|');

const NOT_PLAIN = /[^\t\n -~]/;
const ANY_UNSEEN = new RegExp(UNSEEN, 'u');
const SPELLING_OR_UNSEEN = new RegExp(`(${SPELLING})|${UNSEEN}`, 'gu');

/** Escapes a character in JSON's notation, so that JSON text stays valid and keeps its meaning. */
export function escaped(character: string): string {
  return character.replace(/[^]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** Text that is safe to show to a person: every control but tab and newline is spelt out, as in `\u202e`. */
export function visible(text: string): string {
  if (!NOT_PLAIN.test(text) || !ANY_UNSEEN.test(text)) return text;
  return text.replace(SPELLING_OR_UNSEEN, (found, spelling?: string) => spelling ?? escaped(found));
}
