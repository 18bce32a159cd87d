// The list of segments: search, filters, order and keys. Rows are built a page at a time, and details when opened.

const PAGE = 40;
const DIRECTION_SAMPLE = 200;
const OPEN_RIVALS = 4;
const resultOf = (segment) => (segment.result ?? []).map(([, pieces]) => pieces.join("")).join("");
const originsOf = (segment) => [...new Set((segment.result ?? []).map(([origin]) => origin))].filter((o) => o >= 0);
const kindsOf = ({ issues = [] }) => issues.map(([kind]) => kind);
const issuesOf = ({ issues = [] }) => issues.map(([kind, detail]) => `${kind}: ${detail}`);

class SegmentList {
  constructor(report, segments, engines, measure, facts) {
    Object.assign(this, { report, segments, engines, measure, facts });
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
    const by = (key) => (a, b) => key(a) - key(b);
    const [flaggedFirst, leastFirst] = [by((segment) => (segment.issues ? 0 : 1)), by((segment) => sign * segment.confidence)];
    this.orders = [
      facts.issues && { name: "Issues first", compare: (a, b) => flaggedFirst(a, b) || leastFirst(a, b) },
      { name: measure.leastFirst, compare: leastFirst },
      { name: measure.mostFirst, compare: (a, b) => leastFirst(b, a) },
      { name: "Document order", compare: by((segment) => segment.number) },
      compares && { name: "Furthest from the reference", compare: by((segment) => segment.score ?? Infinity) },
      compares && { name: "Compared engine wins most", compare: by(lead), needsRival: true },
      compares && { name: "Compared engine loses most", compare: by((segment) => -lead(segment)), needsRival: true },
    ].filter(Boolean);
    find("#sort").append(...options(this.orders.map(({ name }, place) => [place, name])));

    find("#limit").value = report.threshold ?? "";
    find("#controls").oninput = () => this.update();
    find("#controls").onsubmit = (event) => event.preventDefault();
    find("#more").onclick = () => this.showMore()[0].focus();
    find("#export").onclick = () => exportQueue(this.queue, this.columns());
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

  /** All the segments that have this kind of issue. */
  showKind(kind) {
    for (const filter of document.querySelectorAll("#search, #limit, #origin")) filter.value = "";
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
    this.queue = this.segments.filter((segment) => tests.every((test) => test(segment))).sort(compare);

    find("#count").textContent = this.queue.length
      ? `${count(this.queue.length)} of ${counted(this.report.size, "segment")} in the review queue`
      : "No segment fits. Loosen the search or the filters.";
    find("#export").disabled = !this.queue.length;
    find("#list").replaceChildren();
    this.showMore();
  }

  showMore() {
    const start = find("#list").childElementCount;
    const rows = this.queue.slice(start, start + PAGE).map((segment) => this.row(segment));
    const searched = rows.flatMap((row) => [...row.querySelectorAll(".words:not(.empty, .reasons *), header bdi")]);
    if (this.wanted) for (const text of searched) markMatches(text, this.wanted);
    find("#list").append(...rows);
    find("#more").hidden = start + PAGE >= this.queue.length;
    return rows;
  }

  press(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.target.matches("input:not([type=checkbox]), select")) {
      if (event.key === "Enter" && event.target.id === "search") find("#list article")?.focus();
      return;
    }
    const row = event.target.closest("article");
    if (event.key === "/") find("#search").focus();
    else if (event.key === "j" || event.key === "k") this.step(row, event.key === "j")?.focus();
    else if (event.key === "Enter" && event.target === row) row.querySelector("summary")?.click();
    else return;
    event.preventDefault();
  }

  /** The row after or before this one. If the reader has scrolled away from it, the top one in view. */
  step(row, forward) {
    const covers = ["nav", "#controls"].map(find).filter((each) => getComputedStyle(each).position === "sticky");
    const top = Math.max(...covers.map((each) => each.getBoundingClientRect().bottom));
    const inView = (each) => each.getBoundingClientRect().bottom > top && each.getBoundingClientRect().top < innerHeight;
    if (row && inView(row)) return forward ? (row.nextSibling ?? this.showMore()[0]) : row.previousSibling;
    const rows = [...find("#list").children];
    const shown = rows.filter(inView);
    return shown.find((each) => each.getBoundingClientRect().top >= top) ?? shown[0] ?? rows[0];
  }

  /** A labelled text. `plain` is its content without the marks. */
  line(label, plain, content, { score, judged, kind = "", lang = this.report.language, dir = this.direction(plain) } = {}) {
    const text = plain.trim()
      ? html("div", { class: "words", dir, lang: lang ?? "" }, content)
      : html("div", { class: "words empty" }, "(empty)");
    const figures = [score != null && `chrF ${score.toFixed(0)}`, judged != null && `judged ${judged}`].filter(Boolean);
    const figure = figures.length > 0 && html("small", {}, figures.join(" · "));
    return html("div", { class: `line ${kind}` }, html("div", { class: "who" }, label), text, figure);
  }

  candidate({ text, writers, score, judged, failed }) {
    const { engines } = this;
    const who = writers.map(([place, rank]) => html("div", {}, engines.label(place), rank > 0 && ` no. ${rank + 1}`));
    const note = failed && text.join("").trim() && html("em", {}, "failed, so it had no vote");
    return this.line([who, note || null], text.join(""), marked(text, "differs"), { score, judged });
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
        [segment.document, segment.id].map((label) => label != null && html("bdi", {}, label)),
      ),
      html(
        "div",
        {},
        segment.source != null && this.line("Source", segment.source, segment.source, { kind: "given", lang: null, dir: this.sourceDirection(segment.source) }),
        segment.references?.map((text) => this.line("Reference", text, text, { kind: "given" })),
        this.line(writers.length ? writer : "Translation", resultOf(segment), segment.result?.map(stretch), { score: segment.score, judged: segment.judged, kind: "result" }),
        issues && this.line(issues.length > 1 ? "Issues" : "Issue", issuesOf(segment).join(), issues, { kind: "issues", lang: "en", dir: "ltr" }),
        rival && this.candidate({ ...rival, writers: [[this.rival, 0]] }),
        reasons ? this.line("Marked down for", reasons, reasons, { kind: "reasons", lang: "en" }) : null,
        segment.rivals && this.rivals(segment),
        facts.candidates && this.details(segment),
      ),
    );
  }

  /** The other engines' translations, beside one whose quality was estimated. */
  rivals({ rivals }) {
    const lines = rivals.map(([name, text]) => this.line(html("bdi", {}, name), text.join(""), marked(text, "differs")));
    const open = rivals.length <= OPEN_RIVALS || this.wanted ? "" : null;
    return html("details", { class: "rivals", open }, html("summary", {}, counted(rivals.length, "other translation")), lines);
  }

  details(segment) {
    const { candidates, network } = segment.details;
    const title = candidates.length > 1 ? `${count(candidates.length)} candidates` : "All wrote the same";
    const details = html("details", {}, html("summary", {}, title));
    const rank = ({ writers }) => Math.min(...writers.map(([place, rank]) => rank * 1e4 + this.engines.numbers.get(place)));
    details.ontoggle = () => {
      details.ontoggle = null;
      fill(details, {}, [
        candidates.toSorted((a, b) => rank(a) - rank(b)).map((each) => this.candidate(each)),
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
      [this.engines.name(this.rival), (segment) => this.rivalOf(segment)?.text.join("")],
    ];
  }
}
