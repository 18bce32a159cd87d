// The list of segments: search, filters, order and keys. Rows are built a page at a time, and details when opened.

const PAGE = 40;
const DIRECTION_SAMPLE = 200;
const OPEN_RIVALS = 4;
const resultOf = (segment) => (segment.result ?? []).map(([, pieces]) => pieces.join("")).join("");
const originsOf = (segment) => [...new Set((segment.result ?? []).map(([origin]) => origin))].filter((o) => o >= 0);
const kindsOf = ({ issues = [] }) => issues.map(([kind]) => kind);
const issuesOf = ({ issues = [] }) => issues.map(([kind, detail]) => `${kind}: ${detail}`);
const by = (key) => (a, b) => key(a) - key(b);

/** How many segments `20` or `10%` asks for, as with --review; null if it is neither. */
function countOf(asked, size) {
  const [, whole, share] = asked.match(/^(?:(\d+)|(\d*[.,]?\d+)\s*%)$/) ?? [];
  if (share) return Math.ceil(Number(((size * Number(share.replace(",", "."))) / 100).toFixed(9)));
  return whole ? Number(whole) : null;
}

/** The key as a Latin keyboard has it, so that a reviewer can stay in the layout of the target language. */
function keyOf({ key, code, shiftKey }) {
  if (/^Digit/.test(code) && !shiftKey) return code.at(-1);
  if (/^Key/.test(code) && /^[^\0-\x7f]$/.test(key)) return code.at(-1).toLowerCase();
  return key.length === 1 ? key.toLowerCase() : key;
}

class SegmentList {
  /** The segment of each row that is drawn, and the reverse. */
  #segmentOf = new WeakMap();
  #rowOf = new Map();

  constructor(report, segments, engines, measure, facts) {
    Object.assign(this, { report, segments, engines, measure, facts });
    this.review = new Review(this, find("#data").dataset.digest);
    const sample = segments.slice(0, DIRECTION_SAMPLE);
    this.direction = directionIn(sample.flatMap((segment) => [resultOf(segment), ...(segment.references ?? [])]));
    this.sourceDirection = directionIn(sample.map((segment) => segment.source));

    const kinds = report.issues.map(([kind, size]) => [`=${kind}`, `${kind} (${count(size)})`]);
    find("#kind")?.append(...options([["", "With or without"], ["any", `Any issue (${count(report.flagged)})`], ...kinds]));
    const names = engines.order.map((place) => [place, engines.name(place)]);
    const spliced = report.spliced ? [["spliced", "Several at once"]] : [];
    find("#origin")?.append(...options([["", "Any engine"], ...spliced, ...names]));
    find("#rival")?.append(...options([["", "Nothing"], ...names.filter(([place]) => place !== report.shown)]));

    const { sign } = report.confidence;
    const lead = (segment) => (segment.score ?? 0) - (this.rivalOf(segment)?.score ?? 0);
    const compares = facts.references && facts.several;
    const leastFirst = by((segment) => sign * segment.confidence);
    const numbered = new Map(segments.map((segment) => [segment.number, segment]));
    this.queues = {
      risk: segments.toSorted(by((segment) => -segment.risk)),
      teaching: report.teaching?.map((place) => numbered.get(place + 1)),
    };
    this.orders = [
      { name: "Queue order", compare: () => 0 },
      { name: measure.leastFirst, compare: leastFirst },
      { name: measure.mostFirst, compare: (a, b) => leastFirst(b, a) },
      { name: "Document order", compare: by((segment) => segment.number) },
      { name: "Reviewed first", compare: by((segment) => (this.review.texts.has(segment) ? 0 : 1)) },
      compares && { name: "Furthest from the reference", compare: by((segment) => segment.score ?? Infinity) },
      compares && { name: "Compared engine wins most", compare: by(lead), needsRival: true },
      compares && { name: "Compared engine loses most", compare: by((segment) => -lead(segment)), needsRival: true },
    ].filter(Boolean);
    find("#sort").append(...options(this.orders.map(({ name }, place) => [place, name])));

    find("#limit").value = report.threshold ?? "";
    find("#worst").value = report.review ?? "";
    find("#controls").oninput = () => this.update();
    find("#controls").onsubmit = (event) => event.preventDefault();
    find("#more").onclick = () => this.showMore()[0].focus();
    find("#export").onclick = () => exportCsv("review-queue.csv", this.queue, this.columns());
    document.onkeydown = (event) => this.press(event);
    this.update();
  }

  rivalOf(segment) {
    if (this.rival == null) return undefined;
    return segment.details.candidates.find(({ writers }) => writers.some(([place, rank]) => place === this.rival && !rank));
  }

  /** The engines that a translation is owed to, in the order of their numbers. */
  writersOf(segment) {
    const { numbers } = this.engines;
    if (!this.facts.combined) return originsOf(segment);
    return (segment.writers ?? []).toSorted((a, b) => numbers.get(a) - numbers.get(b));
  }

  /** What a reviewer can pick, each with its `keys`: its engines' numbers, or in a list its own place. */
  choicesOf(segment) {
    const { numbers } = this.engines;
    const rank = ({ writers = [] }) => Math.min(...writers.map(([place, rank]) => rank * 1e4 + numbers.get(place)), 1e9);
    const choices = alternativesOf(segment).toSorted(by(rank));
    const firstsOnly = choices.every(({ writers }) => writers?.every(([, rank]) => !rank));
    const keysOf = ({ writers }) => writers.map(([place]) => numbers.get(place)).sort((a, b) => a - b);
    return choices.map((each, place) => ({ ...each, keys: firstsOnly ? keysOf(each) : [place + 1] }));
  }

  rowOf = (segment) => this.#rowOf.get(segment);

  /** Goes to a segment, if the queue has it, and opens its candidates. */
  visit(segment) {
    const place = this.queue.indexOf(segment);
    if (place < 0) return;
    while (!this.rowOf(segment)) this.showMore();
    const row = this.rowOf(segment);
    const details = row.querySelector("details");
    if (details && alternativesOf(segment).length > (segment.rivals ? 0 : 1)) {
      details.open = true;
      details.ontoggle?.();
    }
    row.focus({ preventScroll: true });
    row.scrollIntoView();
  }

  /** All the segments that have this kind of issue. */
  showKind(kind) {
    for (const filter of document.querySelectorAll("#search, #worst, #limit, #origin")) filter.value = "";
    if (find("#queue")) find("#queue").value = "risk";
    find("#kind").value = `=${kind}`;
    this.update();
  }

  update() {
    const controls = ["#search", "#limit", "#kind", "#origin", "#rival"];
    const [search, limit, kind, origin, rival] = controls.map((id) => find(id)?.value ?? "");
    this.rival = rival ? Number(rival) : null;
    const sort = find("#sort");
    for (const option of sort.options) option.disabled = this.orders[option.value].needsRival && !rival;
    if (sort.selectedOptions[0].disabled) sort.value = 0;

    const wanted = (this.wanted = folded(search).trim());
    const mentions = (segment) => {
      const { id, document, source, references = [], rivals = [] } = segment;
      segment.searched ??= folded(
        [id, document, source, references, resultOf(segment), issuesOf(segment), rivals.map(([, text]) => text.join(""))].flat().join("\n"),
      );
      const other = this.rivalOf(segment)?.text.join("") ?? "";
      return wanted === `#${segment.number}` || segment.searched.includes(wanted) || folded(other).includes(wanted);
    };
    const tests = [
      wanted && mentions,
      limit && ((segment) => this.report.confidence.sign * (segment.confidence - limit) < 0),
      kind && ((segment) => kindsOf(segment).some((own) => kind === "any" || kind === `=${own}`)),
      origin && ((segment) => (origin === "spliced" ? segment.spliced : segment.writers?.includes(Number(origin)))),
    ].filter(Boolean);
    const { compare } = this.orders[sort.value];
    const asked = find("#worst").value.trim();
    const most = countOf(asked, this.report.size);
    const unclear = asked !== "" && most == null;
    find("#worst").ariaInvalid = unclear;
    const head = this.queues[find("#queue")?.value ?? "risk"].slice(0, most ?? Infinity);
    this.queue = head.filter((segment) => tests.every((test) => test(segment))).sort(compare);

    const size = this.queue.length
      ? `${count(this.queue.length)} of ${counted(this.report.size, "segment")} in the review queue`
      : "No segment fits. Loosen the search or the filters.";
    const advice = unclear ? "“How many” takes a number, such as 20, or a share, such as 10%. " : "";
    const capped = !unclear && most != null && most < this.segments.length ? " Empty “How many” to see all." : "";
    find("#count").textContent = advice + size + (capped && this.queue.length ? "." : "") + capped;
    find("#export").disabled = !this.queue.length;
    find("#list").replaceChildren();
    this.#rowOf.clear();
    this.showMore();
    this.review.showProgress();
  }

  showMore() {
    const start = find("#list").childElementCount;
    const rows = this.queue.slice(start, start + PAGE).map((segment) => {
      const row = this.row(segment);
      this.#rowOf.set(segment, row);
      this.#segmentOf.set(row, segment);
      return row;
    });
    const searched = rows.flatMap((row) => [...row.querySelectorAll(".words:not(.empty, .reasons *), header bdi")]);
    if (this.wanted) for (const text of searched) markMatches(text, this.wanted);
    find("#list").append(...rows);
    find("#more").hidden = start + PAGE >= this.queue.length;
    return rows;
  }

  press(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.target.matches("input, select, textarea")) {
      if (event.key === "Enter" && event.target.matches("input")) find("#list article")?.focus();
      return;
    }
    const [row, key] = [event.target.closest("article"), keyOf(event)];
    if (key === "/") find("#search").focus();
    else if (key === "j" || key === "k") this.step(row, key === "j")?.focus();
    else if (key === "Enter" && event.target === row) row.querySelector("summary")?.click();
    else if (event.repeat || !this.review.press(key, row && this.inView(row) && this.#segmentOf.get(row))) return;
    event.preventDefault();
  }

  /** Where the bars that stay at the top of the window end. */
  get top() {
    const covers = ["nav", "#controls"].map(find).filter((each) => getComputedStyle(each).position === "sticky");
    return Math.max(...covers.map((each) => each.getBoundingClientRect().bottom));
  }

  inView = (row) => row.getBoundingClientRect().bottom > this.top && row.getBoundingClientRect().top < innerHeight;

  /** The row after or before this one. If the reader has scrolled away from it, the top one in view. */
  step(row, forward) {
    const { top, inView } = this;
    if (row && inView(row)) return forward ? (row.nextSibling ?? this.showMore()[0]) : row.previousSibling;
    const rows = [...find("#list").children];
    const shown = rows.filter(inView);
    return shown.find((each) => each.getBoundingClientRect().top >= top) ?? shown[0] ?? rows[0];
  }

  /** A labelled text. `plain` is its content without the marks. */
  line(label, plain, content, { score, judged, notes, kind = "", lang = this.report.language, dir = this.direction(plain) } = {}) {
    const text = plain.trim()
      ? html("div", { class: "words", dir, lang: lang ?? "" }, content)
      : html("div", { class: "words empty" }, "(empty)");
    const figures = [score != null && `chrF ${score.toFixed(0)}`, judged != null && `judged ${judged}`].filter(Boolean);
    const figure = figures.length > 0 && html("small", {}, figures.join(" · "));
    return html("div", { class: `line ${kind}` }, html("div", { class: "who" }, label), text, figure, notes && html("div", { class: "notes" }, notes));
  }

  /** Each judge's score of a text, and the errors that it found. */
  verdicts(judgements, withErrors = true) {
    if (!judgements) return null;
    const { judges } = this.report;
    const score = ({ name, sign }, place) => {
      const figure = String(judgements[place]?.[0] ?? "no score").replace("-", "−");
      const direction = sign < 0 && html("span", { role: "img", "aria-label": "lower is better" }, "↓");
      return html("span", {}, html("bdi", {}, name), direction, " ", html("b", {}, figure));
    };
    const errors = ({ name }, place) =>
      judgements[place]?.[1].map(([kind, detail]) => html("div", { class: "error" }, html("b", {}, kind), ": ", html("bdi", {}, detail), ` (${name})`));
    return html("div", { class: "verdicts" }, judges.map(score), withErrors && judges.map(errors));
  }

  candidate({ text, writers, score, judged, judgements, failed }, buttons) {
    const { engines } = this;
    const who = writers.map(([place, rank]) => html("div", {}, engines.label(place), rank > 0 && ` no. ${rank + 1}`));
    const note = failed && text.join("").trim() && html("em", {}, "failed, so it had no vote");
    return this.line([who, note || null], text.join(""), marked(text, "differs"), { score, judged, notes: [this.verdicts(judgements), buttons] });
  }

  row(segment) {
    const { engines, facts, measure } = this;
    const writers = this.writersOf(segment);
    const stretch = ([own, pieces]) => {
      const origin = segment.spliced ? own : (writers[0] ?? own);
      const words = marked(pieces, "disputed");
      if (!facts.origins || origin < 0) return words;
      const number = segment.spliced ? engines.numbers.get(origin) : null;
      return html("span", { class: `from ${engines.colour(origin)}`, title: engines.name(origin), "data-number": number }, words);
    };
    const names = writers.length > 2 ? writers.map(engines.badge) : writers.map((each) => html("div", {}, engines.label(each)));
    const writer = [segment.spliced ? "Pieced from " : writers.length > 2 && "Written by ", names];
    const [rival, reasons] = [this.rivalOf(segment), reasonsOf(segment, this.report)];
    const issues = segment.issues?.map(([kind, detail]) => html("div", {}, html("b", {}, kind), ": ", detail));
    return html(
      "article",
      { tabindex: -1, "aria-label": `Segment ${segment.number}` },
      html(
        "header",
        {},
        html("span", { class: "number" }, `#${segment.number}`),
        html("b", {}, measure.format(segment.confidence)),
        bar(measure.share(segment.confidence)),
        html("small", {}, segment.interval?.map(measure.format).join(" to ") ?? measure.name.toLowerCase()),
        html("small", { class: "risk" }, `risk ${Number(segment.risk.toPrecision(3))}`),
        [segment.document, segment.id].map((label) => label != null && html("bdi", {}, label)),
      ),
      html(
        "div",
        {},
        segment.source != null && this.line("Source", segment.source, segment.source, { kind: "given", lang: null, dir: this.sourceDirection(segment.source) }),
        segment.references?.map((text) => this.line("Reference", text, text, { kind: "given" })),
        this.line(writers.length ? writer : "Translation", resultOf(segment), segment.result?.map(stretch), { score: segment.score, judged: segment.judged, notes: this.verdicts(segment.judgements, false), kind: "result" }),
        issues && this.line(issues.length > 1 ? "Issues" : "Issue", issuesOf(segment).join(), issues, { kind: "issues", lang: "en", dir: "ltr" }),
        rival && this.candidate({ ...rival, writers: [[this.rival, 0]] }),
        reasons ? this.line("Marked down for", reasons, reasons, { kind: "reasons", lang: "en" }) : null,
        this.review.panel(segment),
        segment.rivals && this.rivals(segment),
        facts.candidates && this.details(segment),
      ),
    );
  }

  /** The other engines' translations, beside one whose quality was estimated. */
  rivals(segment) {
    const rivals = this.choicesOf(segment);
    const lines = rivals.map((each) =>
      this.line(html("bdi", {}, each.name), each.text.join(""), marked(each.text, "differs"), { notes: this.review.offer(segment, each) }),
    );
    const open = rivals.length <= OPEN_RIVALS || this.wanted ? "" : null;
    return html("details", { class: "rivals", open }, html("summary", {}, counted(rivals.length, "other translation")), lines);
  }

  details(segment) {
    const { candidates, network } = segment.details;
    const title = candidates.length > 1 ? `${count(candidates.length)} candidates` : "All wrote the same";
    const details = html("details", {}, html("summary", {}, title));
    details.ontoggle = () => {
      details.ontoggle = null;
      fill(details, {}, [
        this.choicesOf(segment).map((each) => this.candidate(each, this.review.offer(segment, each))),
        network && drawNetwork(network, { dir: this.direction(resultOf(segment)), lang: this.report.language ?? "" }),
      ]);
    };
    return details;
  }

  columns() {
    const references = Array.from(this.segments[0].references ?? [], (_, place) => [
      place ? `reference ${place + 1}` : "reference",
      (segment) => segment.references[place],
    ]);
    const names = new Set(this.segments.flatMap(({ rivals = [] }) => rivals.map(([name]) => name)));
    const rivals = Array.from(names, (name) => [name, (segment) => segment.rivals?.find(([own]) => own === name)?.[1].join("")]);
    return [
      ["segment", (segment) => segment.number],
      ["id", (segment) => segment.id],
      ["document", (segment) => segment.document],
      [this.measure.name.toLowerCase(), (segment) => segment.confidence],
      ["risk", (segment) => Number(segment.risk.toPrecision(6))],
      ["low", (segment) => segment.interval?.[0]],
      ["high", (segment) => segment.interval?.[1]],
      ["source", (segment) => segment.source],
      ["translation", resultOf],
      ["issues", (segment) => issuesOf(segment).join("; ") || null],
      ["engine", (segment) => this.writersOf(segment).map(this.engines.name).join(" + ") || null],
      ...references,
      ...rivals,
      ["chrF", (segment) => segment.score],
      ["judged", (segment) => segment.judged],
      ...(this.report.judges ?? []).map(({ name }, place) => [`judge:${name}`, (segment) => segment.judgements?.[place]?.[0]]),
      [this.engines.name(this.rival), (segment) => this.rivalOf(segment)?.text.join("")],
    ];
  }
}
