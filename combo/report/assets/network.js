// A segment's confusion network. Each column is a picture of its own, so that a long one wraps like text.

const RARE_VOTE = 10;
const ARC = { row: 26, bend: 16, top: 20, font: "14px system-ui, sans-serif" };
const ruler = Object.assign(document.createElement("canvas").getContext("2d"), { font: ARC.font });

/** Only the result's own arc can have no vote: the engines have its word in another place, or all have a word here. */
function voteLabel(word, vote) {
  if (vote) return ` ${percent(vote / 100)}`;
  return word ? " (moved)" : "";
}

/** `arcs` are [word, percentage of the votes], with the result's first. It runs straight; the rest hang below. */
function drawColumn(arcs) {
  const labels = arcs.map(([word, vote]) => [word || "∅", vote < 100 ? voteLabel(word, vote) : ""]);
  const width = Math.ceil(Math.max(...labels.map((label) => ruler.measureText(label.join("")).width))) + 2 * ARC.bend;
  const { row, bend, top } = ARC;
  const drawn = arcs.map(([, vote], place) => {
    const [y, turn] = [top + place * row, bend * 0.7];
    const d = place
      ? `M0,${top} C${turn},${top} 0,${y} ${bend},${y} H${width - bend} C${width},${y} ${width - turn},${top} ${width},${top}`
      : `M0,${top} H${width}`;
    const [word, share] = labels[place];
    return svg(
      "g",
      { class: place ? null : "chosen" },
      svg("path", { d, "stroke-width": 0.75 + vote / 30 }),
      // The isolates keep a right-to-left word from changing places with its figure.
      svg("text", { x: width / 2, y: y - 6 }, `\u2068${word}\u2069`, svg("tspan", {}, share)),
    );
  });
  const spoken = arcs.map(([word, vote]) => (word || "no word") + voteLabel(word, vote)).join(", or ");
  return svg(
    "svg",
    { width, height: top + (arcs.length - 1) * row + 6, role: "img", "aria-label": spoken, style: { font: ARC.font } },
    drawn.reverse(),
    [0, width].map((cx) => svg("circle", { cx, cy: top, r: 4 })),
  );
}

function drawNetwork(columns, attributes) {
  const picture = html("div", { class: "network", ...attributes });
  const all = html("input", { type: "checkbox" });
  all.onchange = () => {
    const kept = columns.map(([own, ...rivals]) => [
      own,
      ...rivals.filter(([, vote]) => all.checked || vote >= RARE_VOTE).sort((a, b) => b[1] - a[1]),
    ]);
    picture.replaceChildren(...kept.filter((arcs) => arcs.length > 1 || arcs[0][0]).map(drawColumn));
  };
  all.onchange();
  const hasRare = columns.some((arcs) => arcs.slice(1).some(([, vote]) => vote < RARE_VOTE));
  return [
    html("h3", {}, "Word by word (the confusion network)"),
    html(
      "p",
      {},
      "The top line is the translation shown first. Under each word hang its rivals, with their share of the votes; ∅ is no word. ",
      hasRare && html("label", {}, all, ` Show words with under ${RARE_VOTE}%`),
    ),
    picture,
  ];
}
