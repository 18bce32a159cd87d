// Unpacks the data, settles which parts of the page apply, and draws them.

const TITLES = {
  combine: "Combination report",
  tune: "Tuning report",
  evaluate: "Evaluation report",
  qe: "Quality estimation report",
};

const [TAB, NEWLINE] = [9, 10];
const decoder = new TextDecoder();
const parse = (bytes) => JSON.parse(decoder.decode(bytes));

class Segment {
  #details;

  constructor(line) {
    const tab = line.indexOf(TAB);
    Object.assign(this, parse(line.subarray(0, tab)));
    this.#details = line.subarray(tab);
  }

  /** The candidates and the network. They are most of the data, and few are ever looked at. */
  get details() {
    if (this.#details instanceof Uint8Array) this.#details = parse(this.#details);
    return this.#details;
  }
}

function fromBase64(text) {
  if (Uint8Array.fromBase64) return Uint8Array.fromBase64(text);
  const binary = atob(text);
  return new Uint8Array(binary.length).map((_, place) => binary.charCodeAt(place));
}

/** The summary and the segments. */
async function unpack() {
  const stream = new Response(fromBase64(find("#data").textContent)).body.pipeThrough(new DecompressionStream("gzip"));
  const [bytes, lines] = [new Uint8Array(await new Response(stream).arrayBuffer()), []];
  for (let start = 0, end; (end = bytes.indexOf(NEWLINE, start)) >= 0; start = end + 1) lines.push(bytes.subarray(start, end));
  return [parse(lines.shift()), lines.map((line) => new Segment(line))];
}

/** The figure at the head of each segment. */
function measureOf({ command, engines, estimator, confidence: { sign, edges } }) {
  const [low, high] = [edges[0], edges.at(-1)];
  const usual = {
    name: "Confidence",
    meaning:
      "From 0 to 100: how closely the other translations match the one shown. " +
      "High values are no proof, since engines can share a mistake.",
    leastFirst: "Least confident first",
    mostFirst: "Most confident first",
    format: (value) => value.toFixed(high - low >= 20 ? 0 : 2).replace("-", "−"),
    share: (value) => Math.min(Math.max((sign > 0 ? value - low : high - value) / (high - low), 0), 1),
  };
  const byQuality = { ...usual, leastFirst: "Worst first", mostFirst: "Best first" };
  if (command === "qe") {
    const meaning = estimator
      ? "Predicted without a reference, on the scale of the judgements that the model learned from."
      : "No trained model was given, so this only puts the segments in order.";
    return { ...byQuality, name: "Estimate", meaning: `${meaning} ${sign > 0 ? "Higher" : "Lower"} is better.` };
  }
  if (command === "evaluate" && engines.length === 1 && engines[0].closest != null) {
    return { ...byQuality, name: "Closeness", meaning: "From 0 to 100: each segment’s likeness to the reference (chrF)." };
  }
  return usual;
}

function factsOf(report, segments) {
  const { command, engines = [] } = report;
  const combined = command === "combine" || command === "tune";
  const candidates = engines.length > 1 || segments.some((segment) => segment.details.candidates?.length > 1);
  const rivals = segments.some((segment) => segment.rivals);
  return {
    combined,
    evaluated: command === "evaluate",
    several: engines.length > 1,
    origins: combined && engines.length > 1,
    candidates,
    choices: candidates || rivals,
    references: engines.some((each) => each.closest != null),
    losses: engines.some((each) => each.loss != null),
    failures: engines.some((each) => each.failed),
    tooManyToCompare: report.alike?.length < engines.length,
    issues: report.flagged > 0,
    rivals,
    cut: segments.length < report.size,
    intervals: report.estimator,
    tags: report.estimator?.tags,
    scores: report.scores,
    compared: report.scores?.order.length > 1,
    tuning: report.tuning,
    judged: report.scores?.metrics[0].name === "score",
    weights: report.weights,
    judges: report.judges?.length,
    teaching: report.teaching?.length,
  };
}

function offerThemes() {
  let dark = matchMedia("(prefers-color-scheme: dark)").matches;
  const name = () => (find("#theme").textContent = dark ? "Light theme" : "Dark theme");
  find("#theme").onclick = () => {
    dark = !dark;
    document.documentElement.style.colorScheme = dark ? "dark" : "light";
    name();
  };
  name();
}

async function main() {
  const [report, segments] = await unpack();
  const [engines, measure, facts] = [new Engines(report), measureOf(report), factsOf(report, segments)];
  const texts = {
    title: TITLES[report.command],
    version: report.version,
    size: count(report.size),
    kept: count(segments.length),
    compared: report.alike?.length,
    baseline: engines.name(report.scores?.baseline),
    shown: engines.name(report.shown),
    level: percent(report.estimator?.level),
    measure: measure.name,
    measureMeaning: measure.meaning,
    limitLabel: `${measure.name} ${report.confidence.sign > 0 ? "below" : "above"}`,
  };
  document.title = `${texts.title} · Combo`;
  for (const element of document.querySelectorAll("[data-when]")) if (!facts[element.dataset.when]) element.remove();
  for (const element of document.querySelectorAll("[data-text]")) element.textContent = texts[element.dataset.text];

  offerThemes();
  showHeadline(report, engines, measure);
  if (facts.scores) showScores(report, engines);
  if (facts.several) showEngines(engines, facts);
  if (facts.several) showAlike(report, engines);
  showSpread(report, measure);
  showLengths(report, engines, measure);
  if (facts.weights) showWeights(report);
  const list = new SegmentList(report, segments, engines, measure, facts);
  if (facts.issues) showIssues(report, segments, (kind) => list.showKind(kind));
  document.querySelectorAll(".scroll[tabindex]").forEach(noteOverflow);
  find("#waiting").remove();
  find("#report").hidden = false;
}

main();
