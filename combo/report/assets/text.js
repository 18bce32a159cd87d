// Users' text: which way it runs, and finding words in it.

const BACKWARD = /(?=\p{L})[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc\u{1e900}-\u{1e95f}]/u;
const ADDRESS_OR_MARKUP = /(?:https?:\/\/|www\.)\S+|<[^<>]*>|\{[^{}]*\}|`[^`]*`|[\w.@\/%$-]+/g;

/** Names, addresses and markup stay in Latin letters in any language, so only the ordinary words count. */
function mostlyBackward(text) {
  const prose = text.replace(ADDRESS_OR_MARKUP, (found) => (/^[A-Za-z-]+\.*$/.test(found) ? found : " "));
  const words = prose.match(/\p{L}[\p{L}\p{M}]*/gu) ?? [];
  const backward = words.filter((word) => BACKWARD.test(word)).length;
  const forward = words.filter((word, place) => !BACKWARD.test(word) && !(place && /\p{Lu}/u.test(word))).length;
  return backward > 0 && backward >= forward;
}

/** For texts in the language of `sample`. Where that runs from right to left, one of its letters is enough. */
function directionIn(sample) {
  const usually = mostlyBackward(sample.join("\n"));
  return (text) => (BACKWARD.test(text) && (usually || mostlyBackward(text)) ? "rtl" : "ltr");
}

// Accents, the vowel marks of Hebrew, Arabic and Syriac, the tatweel, and invisible characters.
// Writers may leave these out. The vowel signs of Indic scripts and Thai are letters, and stay.
const OPTIONAL = /(?=\p{M})[\u0300-\u036f\u0591-\u08ff]|[\u0640\p{Cf}]/gu;
const VARIANTS = { "ς": "σ", "ٱ": "ا", "ی": "ي", "ى": "ي", "ک": "ك", "‘": "'", "’": "'", "“": '"', "”": '"', "„": '"' };
const VARIANT = new RegExp(`[${Object.keys(VARIANTS).join("")}]`, "g");

const folded = (text) =>
  text.normalize("NFKD").replace(OPTIONAL, "").normalize("NFC").toLowerCase().replace(VARIANT, (letter) => VARIANTS[letter]);

/** The [start, end] of each stretch of `text` that folds to `wanted`. A letter is never parted from its marks. */
function matchesIn(text, wanted) {
  let plain = "";
  const spans = [];
  for (const { 0: letter, index } of text.matchAll(/.[\p{M}\u1160-\u11ff\uff9e\uff9f]*/gsu)) {
    plain += folded(letter);
    while (spans.length < plain.length) spans.push([index, index + letter.length]);
  }
  const matches = [];
  for (let at = plain.indexOf(wanted); at >= 0; at = plain.indexOf(wanted, at + wanted.length)) {
    const start = Math.max(spans[at][0], matches.at(-1)?.[1] ?? 0);
    matches.push([start, spans[at + wanted.length - 1][1]]);
  }
  return matches;
}

/** A match may run across the element's colours and underlines, and then gets a mark in each. */
function markMatches(element, wanted) {
  const matches = matchesIn(element.textContent, wanted);
  const [walker, nodes] = [document.createTreeWalker(element, NodeFilter.SHOW_TEXT), []];
  while (walker.nextNode()) nodes.push(walker.currentNode);
  let offset = 0;
  for (const node of nodes) {
    const { data } = node;
    const inside = matches.filter(([start, end]) => start < offset + data.length && end > offset);
    const cuts = [0, ...inside.flat().map((cut) => Math.max(cut - offset, 0)), data.length];
    if (inside.length) node.replaceWith(...marked(cuts.slice(1).map((end, place) => data.slice(cuts[place], end)), "found"));
    offset += data.length;
  }
}

/** Every second piece is marked. */
const marked = (pieces, kind) => pieces.map((piece, place) => (place % 2 ? html("mark", { class: kind }, piece) : piece));
