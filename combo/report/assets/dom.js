// Building elements. Strings only ever become text nodes or attribute values, never markup.

const find = (selector) => document.querySelector(selector);

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name === "style") for (const pair of Object.entries(value)) element.style.setProperty(...pair);
    else if (value != null) element.setAttribute(name, value);
  }
  for (const child of children.flat(Infinity)) if (child != null && child !== false) element.append(child);
  return element;
}

const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

const count = (number) => number.toLocaleString("en");
const counted = (number, noun) => `${count(number)} ${noun}${number === 1 ? "" : "s"}`;
const percent = (share) => (share > 0 && share < 0.005 ? "<1%" : `${Math.round(100 * share)}%`);
const signed = (number) => `${number < 0 ? "−" : "+"}${Math.abs(number).toFixed(2)}`;
const options = (labels) => labels.map(([value, label]) => html("option", { value }, label));

/** The first cell of a row is its heading. A cell that is a td already is used as it is. */
function table(header, rows) {
  const cell = (content, place) =>
    content instanceof HTMLTableCellElement
      ? content
      : html(place ? "td" : "th", { scope: place ? null : "row" }, content);
  return html(
    "table",
    {},
    html("thead", {}, html("tr", {}, header.map((name) => html("th", { scope: "col" }, name)))),
    html("tbody", {}, rows.map((row) => html("tr", {}, row.map(cell)))),
  );
}

const bar = (share, colour = "") =>
  html("span", { class: `bar ${colour}`, "aria-hidden": true }, html("i", { style: { width: `${100 * share}%` } }));

/** A phone shows no scroll bar, so a table that is too wide says so. */
function noteOverflow(box) {
  const note = html("p", { class: "overflow" }, "Scroll the table sideways for more columns →");
  const observer = new ResizeObserver(() => (note.hidden = box.scrollWidth <= box.clientWidth + 1));
  box.before(note);
  for (const element of [box, ...box.children]) observer.observe(element);
}

/** The engines' names, numbers and colours. The place after the last engine is the combination's. */
class Engines {
  static COLOURS = 7;

  constructor({ engines = [], order = [] }) {
    this.all = engines;
    this.order = order;
    this.numbers = new Map(order.map((place, rank) => [place, rank + 1]));
    const byShare = order.toSorted((a, b) => engines[b].share - engines[a].share);
    this.colours = new Map(byShare.slice(0, Engines.COLOURS).map((place, rank) => [place, `c${rank + 1}`]));
  }

  name = (place) => this.all[place]?.name ?? "Combined";
  colour = (place) => this.colours.get(place) ?? "c0";
  badge = (place) =>
    html("span", { class: `badge ${this.colour(place)}`, title: this.name(place) }, this.numbers.get(place) ?? "★");
  label = (place) => html("span", { class: "engine" }, this.badge(place), html("bdi", {}, this.name(place)));
}
