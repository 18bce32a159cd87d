// What the built-in features measure, in plain words. The first pattern that fits a column's name is used.

const SPLICER = "(?:confusion|flexible)\\d*\\.";
const MEANINGS = [
  ["consensus\\d*\\.gain", "Phrases that the trusted engines agree on"],
  ["(?:mbr|peers|diversity)", "Likeness to the other translations"],
  ["support\\d*\\.(.+)", "Likeness to the translation by $1"],
  ["system\\d*\\.(.+)", "Being written by $1"],
  ["(?:agreement|posterior|position)", "Words and phrases shared with the other translations"],
  ["checks\\.lost_(.+)", "Missing $1"],
  ["checks\\.invented_(.+)", "Invented $1"],
  ["checks\\.untranslated", "Words that the source has too"],
  ["faults\\.copy", "A copy of the source"],
  ["faults\\.loop", "A loop"],
  ["surface\\..*repe", "Words and punctuation marks that recur"],
  ["faults\\.script", "The wrong script"],
  ["faults\\.refusal", "A refusal to translate"],
  ["(?:length|consensus\\d*\\.length)", "Length"],
  [`(?:${SPLICER}|target_|neural_)?(?:lm|counts)`, "Fluency"],
  ["(?:source_lm|frequency)", "How familiar the source is"],
  ["(?:clauses|cohesion)", "The structure of the source"],
  ["(?:lexicon|alignment|adequacy)", "Word-for-word match with the source"],
  ["ambiguity", "Source words with several translations"],
  ["overlap", "Words that resemble the source’s"],
  ["surface", "Length and punctuation"],
  ["wording", "Choice of words"],
  ["error_rate", "How often these words were corrected before"],
  ["(?:engine|token_scores|per_phrase)", "The engine’s own confidence"],
  ["rank", "Coming late in its engine’s list"],
  ["qe", "Estimated quality"],
  ["preference", "What the judges preferred in tuning"],
  ["embedding", "Closeness in meaning to the source"],
  ["scores", "An outside metric"],
  ["columns\\.(.+)", "Your column $1"],
  [`${SPLICER}match(?:1|ed_letters)`, "Words that the trusted engines agree on"],
  [`${SPLICER}match(\\d)`, "$1-word phrases that the trusted engines agree on"],
  [`${SPLICER}(?:novel|guess)(\\d)`, "$1-word phrases that no engine wrote"],
  [`${SPLICER}(words|letters)`, "Number of $1"],
  [`${SPLICER}punctuation`, "Number of punctuation marks"],
  [`${SPLICER}dissent`, "Going against the engines’ vote on a word"],
  [`${SPLICER}nulls`, "Leaving out words that some engine wrote"],
  [`${SPLICER}skeleton`, "Following the word order of a trusted engine"],
  [`${SPLICER}alignment`, "Keeping in step with the engines’ sentences"],
  [`${SPLICER}made`, "Being pieced together from several engines"],
];

function meaningOf(column, meanings = MEANINGS) {
  for (const [pattern, meaning] of meanings) {
    const found = column.match(`^${pattern}`);
    if (found) return meaning.replace("$1", () => found[1]);
  }
  return column;
}

function showWeights({ weights }) {
  const row = ([column, weight]) => [
    meaningOf(column),
    html("td", { class: "text" }, html("code", {}, column)),
    `${weight < 0 ? "−" : "+"}${Number(Math.abs(weight).toPrecision(3))}`,
  ];
  find("#weights .scroll").append(table(["What is measured", "Feature", "Weight"], weights.map(row)));
}
