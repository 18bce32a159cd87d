// What the reviewer made of each segment, kept in the browser's storage under the digest of this report's segments.

/** A text for each of some segments. Each has its own key, so that two tabs do not overwrite each other's work. */
class StoredTexts {
  #texts = new Map();
  #prefix;
  /** Whether some text is in memory alone. */
  failed = false;

  /** `changed` is called with a segment's number when another tab changes its text. */
  constructor(prefix, changed = () => {}) {
    this.#prefix = prefix;
    this.#guarded(() => {
      for (const key of Object.keys(localStorage)) this.#load(key);
      localStorage.setItem(prefix, "");
      localStorage.removeItem(prefix);
    });
    addEventListener("storage", ({ key }) => {
      const number = this.#load(key ?? "");
      if (number) changed(number);
    });
  }

  #guarded(action) {
    try {
      action();
    } catch {
      this.failed = true;
    }
  }

  #load(key) {
    const number = key.startsWith(this.#prefix) && Number(key.slice(this.#prefix.length));
    if (number) this.#remember(number, localStorage.getItem(key));
    return number;
  }

  #remember(number, text) {
    if (text == null) this.#texts.delete(number);
    else this.#texts.set(number, text);
  }

  get size() {
    return this.#texts.size;
  }

  has = ({ number }) => this.#texts.has(number);
  get = ({ number }) => this.#texts.get(number);

  /** With no text, the segment is forgotten. */
  set({ number }, text) {
    this.#remember(number, text);
    const key = this.#prefix + number;
    this.#guarded(() => (text == null ? localStorage.removeItem(key) : localStorage.setItem(key, text)));
  }
}

/** The texts that a reviewer can pick from: the candidates, or in `qe predict` the other engines' translations. */
const alternativesOf = (segment) =>
  segment.rivals?.map(([name, text]) => ({ name, text })) ?? segment.details.candidates ?? [];

const alternativeWith = (segment, text) => alternativesOf(segment).find((each) => each.text.join("") === text);

/** The text alone tells what was done, so typing out a candidate is picking it. */
function actionOf(segment, text) {
  if (text === resultOf(segment)) return "accepted";
  return alternativeWith(segment, text) ? "picked" : "edited";
}
