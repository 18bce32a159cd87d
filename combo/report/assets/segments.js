// The list of segments: search, filters, order and keys. Rows are built a page at a time, and details when opened.

const PAGE = 40;
const folded = (text) => text.normalize("NFKC").toLowerCase();
const resultOf = (segment) => (segment.result ?? []).map(([, pieces]) => pieces.join("")).join("");
const originsOf = (segment) => [...new Set((segment.result ?? []).map(([origin]) => origin))].filter((o) => o >= 0);

/** Every second piece is marked. */
const marked = (pieces, kind) => pieces.map((piece, place) => (place % 2 ? html("mark", { class: kind }, piece) : piece));

class SegmentList {
  constructor(report, segments, engines, measure, facts) {
    Object.assign(this, { report, segments, engines, measure, facts });
    const names = engines.order.map((place) => [place, engines.name(place)]);
    const spliced = report.spliced ? [["spliced", "Several at once"]] : [];
    find("#origin")?.append(...options([["", "Any engine"], ...spliced, ...names]));
    find("#rival")?.append(...options([["", "Nothing"], ...names.filter(([place]) => place !== report.shown)]));

    const { sign } = report.confidence;
    const lead = (segment) => (segment.score ?? 0) - (this.rivalOf(segment)?.score ?? 0);
    const compares = facts.references && facts.several;
    this.orders = [
      [measure.leastFirst, (segment) => sign * segment.confidence],
      [measure.mostFirst, (segment) => -sign * segment.confidence],
      ["Document order", (segment) => segment.number],
      ...(compares ? [["Furthest from the reference", (segment) => segment.score ?? Infinity]] : []),
      ...(compares ? [["Compared engine wins most", lead], ["Compared engine loses most", (s) => -lead(s)]] : []),
    ];
    find("#sort").append(...options(this.orders.map(([name], place) => [place, name])));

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

  update() {
    const [search, limit, origin, rival] = ["#search", "#limit", "#origin", "#rival"].map((id) => find(id)?.value ?? "");
    this.rival = rival ? Number(rival) : null;
    const sort = find("#sort");
    for (const option of [...sort.options].slice(4)) option.disabled = !rival;
    if (sort.selectedOptions[0].disabled) sort.value = 0;

    const wanted = folded(search.trim());
    const mentions = (segment) => {
      const { id, document, source, references = [] } = segment;
      segment.searched ??= folded([id, document, source, ...references, resultOf(segment)].join("\n"));
      const other = this.rivalOf(segment)?.text.join("") ?? "";
      return wanted === `#${segment.number}` || segment.searched.includes(wanted) || folded(other).includes(wanted);
    };
    const tests = [
      wanted && mentions,
      limit && ((segment) => this.report.confidence.sign * (segment.confidence - limit) < 0),
      origin && ((segment) => (origin === "spliced" ? segment.spliced : originsOf(segment).includes(Number(origin)))),
    ].filter(Boolean);
    const [, key] = this.orders[sort.value];
    this.queue = this.segments.filter((segment) => tests.every((test) => test(segment))).sort((a, b) => key(a) - key(b));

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
    else if (event.key === "j") (row ? (row.nextSibling ?? this.showMore()[0]) : find("#list article"))?.focus();
    else if (event.key === "k") row?.previousSibling?.focus();
    else if (event.key === "Enter" && event.target === row) row.querySelector("summary")?.click();
    else return;
    event.preventDefault();
  }

  /** A labelled text. `plain` settles its direction. */
  line(label, plain, content, { score, judged, kind = "", lang = this.report.language } = {}) {
    const text = plain.trim()
      ? html("div", { class: "words", dir: direction(plain), lang: lang ?? "" }, content)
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
    const stretch = ([origin, pieces]) => {
      const words = marked(pieces, "disputed");
      if (!facts.origins || origin < 0) return words;
      const number = segment.spliced ? engines.numbers.get(origin) : null;
      return html("span", { class: `from ${engines.colour(origin)}`, title: engines.name(origin), "data-number": number }, words);
    };
    const origins = originsOf(segment);
    const names = origins.map((origin) => html("div", {}, engines.label(origin)));
    const writer = segment.spliced ? ["Pieced from ", origins.length > 2 ? origins.map(engines.badge) : names] : names;
    const [rival, reasons] = [this.rivalOf(segment), this.reasons(segment)];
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
        segment.source != null && this.line("Source", segment.source, segment.source, { kind: "given", lang: null }),
        segment.references?.map((text) => this.line("Reference", text, text, { kind: "given" })),
        this.line(origins.length ? writer : "Translation", resultOf(segment), segment.result?.map(stretch), { score: segment.score, judged: segment.judged, kind: "result" }),
        rival && this.candidate({ ...rival, writers: [[this.rival, 0]] }),
        reasons && this.line("Based on", reasons, reasons, { kind: "reasons", lang: "en" }),
        facts.candidates && this.details(segment),
      ),
    );
  }

  /** What moved an estimate most. Features that mean the same to a reader count as one. */
  reasons({ drivers = [] }) {
    const effects = new Map();
    for (const [column, effect] of drivers) effects.set(meaningOf(column), (effects.get(meaningOf(column)) ?? 0) + effect);
    const { sign } = this.report.confidence;
    return Array.from(effects, ([meaning, effect]) => `${meaning} (${sign * effect < 0 ? "worse" : "better"})`).join(" · ");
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
        network && drawNetwork(network, { dir: direction(resultOf(segment)), lang: this.report.language ?? "" }),
      ]);
    };
    return details;
  }

  columns() {
    const references = Array.from(this.segments[0].references ?? [], (_, place) => [
      place ? `reference ${place + 1}` : "reference",
      (segment) => segment.references[place],
    ]);
    return [
      ["segment", (segment) => segment.number],
      ["id", (segment) => segment.id],
      ["document", (segment) => segment.document],
      [this.measure.name.toLowerCase(), (segment) => segment.confidence],
      ["low", (segment) => segment.interval?.[0]],
      ["high", (segment) => segment.interval?.[1]],
      ["source", (segment) => segment.source],
      ["translation", resultOf],
      ["engine", (segment) => originsOf(segment).map(this.engines.name).join(" + ") || null],
      ...references,
      ["chrF", (segment) => segment.score],
      ["judged", (segment) => segment.judged],
      [this.engines.name(this.rival), (segment) => this.rivalOf(segment)?.text.join("")],
    ];
  }
}
