// Why an estimate is no better than it is. Only the checks' issues name a fault.

const AGREEMENT = "(?:mbr|peers|diversity|agreement|posterior|position)";

/** With no model, these are worse when they are lower. */
const SHORTFALLS = [
  ["issues\\.", "The issues above"],
  ["peers", "Below-average agreement with the other engines"],
  ["agreement", "Below-average agreement with the engine’s other hypotheses"],
  ["checks\\.untranslated", "More words than usual are the same as in the source"],
  ["token_scores", "Below-average confidence of the engine"],
];

/** A model may mark a segment down for a high value or a low one, so these name only what was measured. */
const TOPICS = [
  ["issues\\.", "The issues above"],
  ["peers\\.length_ratio", "Its length beside the other translations"],
  ["peers\\.mutual", "How far the other translations agree among themselves"],
  [AGREEMENT, "How far it agrees with the other translations"],
  ["checks\\.(?:lost|invented)_(.+)", "How its $1 compare with the source’s"],
  ["surface\\.source", "The source’s words and punctuation"],
  ["surface", "Its words and punctuation"],
  ["overlap", "How much of its spelling it shares with the source"],
];

/** Columns that mean the same to a reader count as one. The weightiest comes first. */
function reasonsOf({ drivers = [] }, { estimator, usual, confidence: { sign } }) {
  const harms = new Map();
  for (const [column, effect] of drivers) {
    const reason = meaningOf(column, [...(estimator ? TOPICS : SHORTFALLS), ...MEANINGS]);
    const neutral = estimator || column.startsWith("issues.") ? 0 : usual[column];
    harms.set(reason, (harms.get(reason) ?? 0) + sign * (neutral - effect));
  }
  return [...harms].filter(([, harm]) => harm > 1e-6).sort((a, b) => b[1] - a[1]).map(([reason]) => reason).join(" · ");
}
