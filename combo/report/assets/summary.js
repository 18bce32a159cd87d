// The figures above the list of segments.

const METRICS = {
  BLEU: "shared words and phrases",
  chrF: "shared runs of letters",
  TER: "edits needed",
  METEOR: "shared words and stems",
};
const METHODS = {
  select: "choosing whole sentences",
  mbr: "choosing the most typical sentence",
  confusion: "voting word by word",
  flexible: "piecing phrases together",
};

const figureOf = ({ decimals = 2 }, value) => value.toFixed(decimals);

function verdictOf({ command, scores, tuning, fallback, flagged, review }, engines) {
  const said = [];
  if (scores && scores.order.length > 1) {
    const [metric] = scores.metrics;
    const place = command === "evaluate" ? scores.order[0] : engines.all.length;
    const [name, baseline] = [place, scores.baseline].map((each) => html("bdi", {}, engines.name(each)));
    const lead = metric.sign * (metric.systems[place].score - metric.systems[scores.baseline].score);
    const gap = `${figureOf(metric, Math.abs(lead))} ${metric.name in METRICS ? metric.name : "points"} ${lead < 0 ? "worse" : "better"} than`;
    if (place === scores.baseline) {
      const level = scores.order.filter((other) => other !== place && !metric.systems[other].standing);
      const rivals = level.length > 1 ? `${level.length} of the others` : html("bdi", {}, engines.name(level[0]));
      const how = level.length ? ["but its lead over ", rivals, " could be"] : "and its lead is more than";
      said.push(name, ` scores best in ${metric.name}, `, how, " chance. ");
    } else {
      said.push(
        command === "evaluate" ? name : "The combination",
        ` scores ${lead ? gap : "the same as"} `,
        command === "evaluate" ? baseline : ["the best engine, ", baseline],
        !lead ? ". " : metric.systems[place].standing ? ". That is more than chance. " : ". That could be chance. ",
      );
    }
  }
  if (fallback != null) {
    said.push("Combining did not help in tuning, so the model uses ", html("bdi", {}, fallback), " unless it fails. ");
  } else if (tuning) said.push(`It works by ${METHODS[tuning.method] ?? tuning.method}. `);
  if (flagged) said.push(`There ${flagged === 1 ? "is" : "are"} ${counted(flagged, "segment")} with issues. `);
  const riskiest = review ? `the ${review === 1 ? "riskiest segment" : `${count(review)} riskiest segments`}` : "the riskiest segments first";
  if (review || flagged || !said.length) said.push(html("a", { href: "#segments" }, `Review ${riskiest}`), ".");
  return said;
}

function showHeadline(report, engines, measure) {
  const { size, confidence, spliced, tuning, scores, flagged } = report;
  const tiles = [[size === 1 ? "Segment" : "Segments", count(size)]];
  if (engines.all.length > 1) tiles.push(["Engines", count(engines.all.length)]);
  tiles.push([`Average ${measure.name.toLowerCase()}`, measure.format(confidence.mean)]);
  if (flagged) tiles.push(["With issues", count(flagged)]);
  if (spliced) tiles.push(["New sentences, pieced together", percent(spliced)]);
  if (tuning) {
    const range = tuning.interval.map(signed).join(" to ");
    tiles.push([`Expected ${scores.metrics[0].name} gain (${range})`, signed(tuning.gain)]);
  }
  fill(find("#verdict"), {}, verdictOf(report, engines));
  fill(find("#tiles"), {}, tiles.map(([name, value]) => html("div", {}, html("dt", {}, name), html("dd", {}, value))));
}

/** A click on a kind calls `choose` with it. */
function showIssues({ issues }, segments, choose) {
  const row = ([kind, size]) => {
    const link = Object.assign(html("a", { href: "#segments" }, html("bdi", {}, kind)), { onclick: () => choose(kind) });
    const first = segments.find((segment) => kindsOf(segment).includes(kind));
    const example = first && `#${first.number}: ${first.issues.find(([own]) => own === kind)[1]}`;
    return [link, count(size), html("td", { class: "text" }, example)];
  };
  find("#issues .scroll").append(table(["Kind", "Segments", "Example"], issues.map(row)));
}

function scoreCell(scores, metric, place) {
  const { score, interval, p_value, standing } = metric.systems[place];
  const ends = metric.systems.flatMap((each) => [each.score, ...each.interval]);
  const [low, high] = [Math.min(...ends), Math.max(...ends)];
  const at = (value) => `${(100 * (value - low)) / (high - low || 1)}%`;
  const [sign, word] = [["▼", "worse"], ["≈", "no clear difference"], ["▲", "better"]][standing + 1];
  const evidence = p_value == null ? "by the gain’s interval" : `p = ${p_value.toFixed(3)}`;
  const test = place === scores.baseline ? null : `${word} (${evidence})`;
  const base = at(metric.systems[scores.baseline].score);
  return html(
    "div",
    { class: "score" },
    html("b", {}, figureOf(metric, score)),
    html("small", {}, `±${figureOf(metric, (interval[1] - interval[0]) / 2)}`),
    html("span", test ? { role: "img", "aria-label": test, title: test } : {}, test && sign),
    svg(
      "svg",
      { "aria-hidden": true },
      svg("line", { class: "base", x1: base, x2: base, y1: -6, y2: 22 }),
      svg("line", { x1: at(interval[0]), x2: at(interval[1]), y1: 8, y2: 8 }),
      svg("circle", { cx: at(score), cy: 8, r: 4 }),
    ),
  );
}

function showScores({ scores }, engines) {
  const { metrics, order } = scores;
  const heading = ({ name, sign }) => [
    name,
    html("small", {}, `${METRICS[name] ? `${METRICS[name]}; ` : ""}${sign > 0 ? "higher" : "lower"} is better`),
  ];
  const rows = order.map((place) => [engines.label(place), ...metrics.map((each) => scoreCell(scores, each, place))]);
  if (metrics[0].oracle != null) {
    const cell = (metric) => html("div", { class: "score" }, html("b", {}, figureOf(metric, metric.oracle)));
    rows.push(["Best possible choice", ...metrics.map(cell)]);
  }
  const drawn = table(["Engine", ...metrics.map(heading)], rows);
  drawn.tBodies[0].rows[order.indexOf(engines.all.length)]?.classList.add("ours");
  find("#scores .scroll").append(drawn);
  fill(find("#scores"), {}, (scores.notes ?? []).map((note) => html("p", {}, note)));
  const signatures = metrics.map((each) => html("p", {}, html("code", {}, `${each.name}: ${each.signature}`)));
  fill(find("footer"), {}, signatures);
}

function showEngines(engines, facts) {
  const { all, order } = engines;
  const withBar = (key) => {
    const most = Math.max(...all.map((each) => each[key])) || 1;
    return (each, place) => html("div", { class: "share" }, bar(each[key] / most, engines.colour(place)), percent(each[key]));
  };
  const columns = [
    facts.combined && ["Share of the result", withBar("share")],
    facts.combined && !facts.tuning && ["Same as the result", (each) => percent(each.same)],
    facts.references && ["Closest", facts.combined ? (each) => percent(each.closest) : withBar("closest")],
    facts.losses && ["Lost without it", (each) => (Math.round(100 * each.loss) / 100 + 0).toFixed(2)],
    all.some((each) => each.vote !== all[0].vote) && ["Vote", (each) => percent(each.vote)],
    facts.failures && ["Failed", (each) => count(each.failed)],
  ].filter(Boolean);
  const rows = order.map((place) => [engines.label(place), ...columns.map(([, cell]) => cell(all[place], place))]);
  if (columns.length) find("#engines .scroll").append(table(["Engine", ...columns.map(([name]) => name)], rows));
  else find("#engines").remove();
}

function showAlike({ alike }, engines) {
  const places = engines.order.slice(0, alike.length);
  const values = alike.flatMap((row, a) => row.filter((_, b) => a !== b)).sort((a, b) => a - b);
  // A broken engine or two must not flatten the shades of the rest.
  const [low, high] = [values[Math.floor(values.length / 5)], values.at(-1)];
  const cell = (a, b) => {
    const title = `${engines.name(places[a])} and ${engines.name(places[b])}`;
    const style = { "--heat": `${8 + (48 * Math.max(alike[a][b] - low, 0)) / (high - low || 1)}%` };
    return a === b ? "" : html("td", { title, style, class: "heat" }, Math.round(alike[a][b]));
  };
  const rows = places.map((place, a) => [engines.label(place), ...places.map((_, b) => cell(a, b))]);
  find("#alike .scroll").append(table(["Engine", ...places.map(engines.badge)], rows));
  if (places.length > 16) for (const card of ["#engines", "#alike"]) find(card).classList.add("wide");
}

const CHART = { width: 540, height: 190, left: 40, top: 18, foot: 150 };
const chart = (label, ...parts) =>
  svg("svg", { class: "chart", viewBox: `0 0 ${CHART.width} ${CHART.height}`, role: "img", "aria-label": label }, parts);

function showSpread({ confidence: { heights, edges } }, measure) {
  const step = (CHART.width - 2 * CHART.left) / heights.length;
  const scale = (CHART.foot + 14 - CHART.top) / Math.max(...heights);
  const bars = heights.map((height, place) => {
    const [x, y] = [CHART.left + place * step, CHART.foot + 14 - height * scale];
    return [
      svg("rect", { x: x + 1, y, width: step - 2, height: height * scale, rx: 2 }),
      height > 0 && svg("text", { x: x + step / 2, y: y - 5, class: "value" }, count(height)),
    ];
  });
  const ticks = edges.map((edge, place) =>
    svg("text", { x: CHART.left + place * step, y: CHART.foot + 32 }, measure.format(edge)),
  );
  const spoken = heights.map((height, place) => `from ${measure.format(edges[place])}: ${height}`);
  find("#spread").append(chart(`Number of segments ${spoken.join(", ")}`, bars, ticks));
}

/** `series` are { label, values, kind }. The kinds "first" and "second" stand out, and are drawn last. */
function lengthChart(lengths, series, format, sign) {
  const values = series.flatMap((each) => each.values);
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const x = (place) => CHART.left + ((place + 0.5) * (CHART.width - CHART.left)) / lengths.length;
  const y = (value) => CHART.foot - 8 - (high > low ? (value - low) / (high - low) : 0.5) * (CHART.foot - 8 - CHART.top);
  const grid = [...new Set([low, (low + high) / 2, high])].map((value) => [
    svg("line", { class: "grid", x1: CHART.left, x2: CHART.width, y1: y(value), y2: y(value) }),
    svg("text", { x: CHART.left / 2 - 2, y: y(value) + 4 }, format(value)),
  ]);
  const ticks = lengths.map(({ words, size }, place) => [
    svg("text", { x: x(place), y: CHART.foot + 16, class: "value" }, words),
    svg("text", { x: x(place), y: CHART.foot + 32 }, `(${count(size)})`),
  ]);
  const lines = ["", "second", "first"].flatMap((kind) => series.filter((each) => each.kind === kind));
  const drawn = lines.map(({ label, values, kind }) =>
    svg(
      "g",
      { class: `series ${kind}` },
      svg("title", {}, label),
      svg("polyline", { points: values.map((value, place) => `${x(place)},${y(value)}`).join(" ") }),
      values.map((value, place) => svg("circle", { cx: x(place), cy: y(value), r: kind ? 3.5 : 1.5 })),
    ),
  );
  const key = (kind, label) => html("span", { class: `key ${kind}` }, html("bdi", {}, label));
  const keys = lines.filter((each) => each.kind).map(({ kind, label }) => key(kind, label)).reverse();
  const rows = series.map(({ label, values }) => [label, ...values.map(format)]);
  const figures = html("div", { class: "scroll" }, table(["Length", ...lengths.map((each) => each.words)], rows));
  return [
    html("div", { class: "keys" }, keys, keys.length < series.length && key("", "The others"), sign < 0 && html("b", {}, "Lower is better")),
    chart("Quality by sentence length. The figures follow as a table.", grid, ticks, drawn),
    html("details", {}, html("summary", {}, "As a table"), figures),
  ];
}

function showLengths({ lengths, scores, shown, confidence }, engines, measure) {
  const byMetric = (metric) => {
    const first = shown ?? engines.all.length;
    const second = scores.baseline === first ? scores.order[1] : scores.baseline;
    const series = scores.order.map((place) => ({
      label: engines.name(place),
      values: metric.systems[place].lengths,
      kind: place === first ? "first" : place === second ? "second" : "",
    }));
    return [metric.name, series, (value) => value.toFixed((metric.decimals ?? 2) - 1), metric.sign];
  };
  const own = { label: measure.name, values: lengths.map((each) => each.confidence), kind: "first" };
  const views = [...(scores?.metrics.map(byMetric) ?? []), [measure.name, [own], measure.format, confidence.sign]];
  const choice = fill(find("#length-measure"), {}, options(views.map(([name], place) => [place, name])));
  choice.parentElement.hidden = views.length === 1;
  choice.onchange = () => {
    find("#length-chart").replaceChildren(...lengthChart(lengths, ...views[choice.value].slice(1)));
    noteOverflow(find("#length-chart .scroll"));
  };
  choice.onchange();
}
