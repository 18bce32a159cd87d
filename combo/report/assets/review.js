// Reviewing: the buttons and editor of each row, their keys, undoing, and the bar that shows the progress.

const ACTION_NAMES = { accepted: "Accepted", picked: "Picked", edited: "Edited" };

/** A second click in a row would land on the next segment, so it does not count. */
function button(label, key, action, kind = null) {
  const onclick = (event) => void (event.detail < 2 && action());
  const hint = key && html("kbd", { "aria-hidden": true }, key);
  return Object.assign(html("button", { type: "button", class: kind, "aria-keyshortcuts": key }, label, hint), { onclick });
}

class Review {
  /** For each step: the segment, its text before, and any draft that the step threw away. */
  history = [];
  exported = true;

  constructor(list, digest) {
    this.list = list;
    const changed = (number) => this.redraw(list.segments.find((segment) => segment.number === number));
    this.texts = new StoredTexts(`combo:${digest}:text:`, changed);
    this.drafts = new StoredTexts(`combo:${digest}:draft:`, changed);
    find("#next").onclick = () => this.moveOn();
    find("#undo").onclick = () => this.undo();
    find("#save").onclick = () => this.export();
    find("#clear").onclick = () => this.clear();
    addEventListener("beforeunload", (event) => this.texts.failed && !this.exported && event.preventDefault());
  }

  /** Whether the key did something. `segment` is that of the row with the focus, if it is in view. */
  press(key, segment) {
    if (key === "u") this.undo();
    else if (key === "n") this.moveOn(segment);
    else if (!/^[aer1-9]$/.test(key)) return false;
    else if (!segment) this.list.step(null, true)?.focus(); // Nothing is decided unseen.
    else if (key === "a") this.decide(segment, resultOf(segment));
    else if (key === "e") this.edit(segment);
    else if (key === "r") this.reset(segment);
    else {
      const picked = this.list.choicesOf(segment).find(({ keys }) => keys.includes(Number(key)));
      if (picked) this.decide(segment, picked.text.join(""));
    }
    return true;
  }

  decide(segment, text) {
    this.step(segment, text);
    this.list.rowOf(segment).querySelector("details:not(.rivals)")?.removeAttribute("open");
    this.say(`${ACTION_NAMES[actionOf(segment, text)]} #${segment.number}.`);
    this.moveOn(segment);
  }

  reset(segment) {
    if (!this.texts.has(segment)) return;
    this.step(segment, null);
    this.say(`#${segment.number} is to review again.`);
    this.list.rowOf(segment).focus();
  }

  undo() {
    if (!this.history.length) return;
    const [segment, text, draft] = this.history.pop();
    this.set(segment, text, this.drafts.get(segment) ?? draft);
    this.say(`Undid the last step, on #${segment.number}.`);
    this.list.visit(segment);
  }

  clear() {
    if (!confirm(`Remove ${counted(this.texts.size, "review")} from this browser? Export first to keep a copy.`)) return;
    for (const segment of this.list.segments) for (const stored of [this.texts, this.drafts]) stored.set(segment, null);
    this.history = [];
    this.say("Removed all reviews.");
    this.list.update();
  }

  step(segment, text) {
    const draft = this.drafts.get(segment);
    this.history.push([segment, this.texts.get(segment), draft === text ? null : draft]);
    this.set(segment, text, null);
  }

  set(segment, text, draft) {
    this.drafts.set(segment, draft);
    this.texts.set(segment, text);
    this.exported = false;
    this.redraw(segment);
  }

  /** To the first that is still to review after `segment`, or else from the top. */
  moveOn(segment) {
    const { queue } = this.list;
    const waiting = (each) => !this.texts.has(each) || this.drafts.has(each);
    const next = queue.slice(queue.indexOf(segment) + 1).find(waiting) ?? queue.find(waiting);
    if (next) return this.list.visit(next);
    this.list.rowOf(segment)?.focus();
    if (queue.length) this.say("The queue is done. Export the reviews to use them.");
  }

  edit(segment, text = this.drafts.get(segment) ?? this.texts.get(segment) ?? resultOf(segment)) {
    this.drafts.set(segment, text);
    this.redraw(segment);
    const editor = this.list.rowOf(segment).querySelector("textarea");
    editor.focus();
    editor.setSelectionRange(editor.value.length, editor.value.length);
  }

  say(message) {
    find("#said").textContent = message;
  }

  redraw(segment) {
    const panel = this.list.rowOf(segment)?.querySelector(".review");
    panel?.replaceWith(this.panel(segment));
    this.showProgress();
  }

  showProgress() {
    const { queue } = this.list;
    const done = queue.filter(this.texts.has).length;
    const others = this.texts.size - done;
    Object.assign(find("#reviewing progress"), { max: queue.length || 1, value: done });
    find("#progress").textContent = [
      `${count(done)} of ${count(queue.length)} reviewed`,
      others && `${count(others)} outside the queue`,
      this.drafts.size && `${counted(this.drafts.size, "edit")} not saved`,
    ].filter(Boolean).join(" · ");
    find("#next").disabled = done === queue.length && !queue.some(this.drafts.has);
    find("#undo").disabled = !this.history.length;
    find("#save").disabled = find("#clear").disabled = !this.texts.size;
    find("#unstored").hidden = !this.texts.failed;
  }

  /** The part of a row that says what was decided, and offers what can be. */
  panel(segment) {
    if (this.drafts.has(segment)) return html("div", { class: "review" }, this.editor(segment));
    const text = this.texts.get(segment);
    const action = text != null && actionOf(segment, text);
    const changed = action && action !== "accepted";
    const state = action && html("b", { class: "state" }, `✓ ${ACTION_NAMES[action]}`);
    return html(
      "div",
      { class: action ? `review done ${action}` : "review" },
      changed && this.list.line([state, this.writersOf(segment, text).map((name) => html("div", {}, html("bdi", {}, name)))], text, text, { kind: "final" }),
      html(
        "div",
        { class: "actions" },
        !changed && state,
        action !== "accepted" && button(changed ? "Accept the original" : "Accept", "a", () => this.decide(segment, resultOf(segment))),
        button("Edit", "e", () => this.edit(segment)),
        action && button("Reset", "r", () => this.reset(segment)),
      ),
    );
  }

  /** The buttons beside one of the choices. */
  offer(segment, { text, keys }) {
    return html(
      "div",
      { class: "actions" },
      button("Pick", keys[0] <= 9 ? String(keys[0]) : null, () => this.decide(segment, text.join(""))),
      button("Edit", null, () => this.edit(segment, text.join(""))),
    );
  }

  /** The draft changes only on input, so an untouched text keeps the CRs that a textarea would drop. */
  editor(segment) {
    const text = this.drafts.get(segment);
    const attributes = { "aria-label": `Translation of segment ${segment.number}`, lang: this.list.report.language ?? "" };
    const editor = html("textarea", { ...attributes, dir: this.list.direction(text), rows: Math.min(2 + Math.floor(text.length / 90), 12) });
    const save = () => this.decide(segment, this.drafts.get(segment));
    const cancel = () => {
      this.drafts.set(segment, null);
      this.redraw(segment);
      this.list.rowOf(segment).focus();
    };
    editor.value = text;
    editor.oninput = () => {
      this.drafts.set(segment, editor.value.replaceAll("\0", "").toWellFormed());
      this.exported = false;
    };
    editor.onkeydown = (event) => {
      // An input method uses these keys too. Safari tells of that only by the key code.
      if (event.isComposing || event.keyCode === 229) return;
      if (event.key === "Enter" && !event.shiftKey) save();
      else if (event.key === "Escape") cancel();
      else return;
      event.preventDefault();
      event.stopPropagation();
    };
    const hint = html("small", { class: "hint" }, "Shift+Enter breaks the line.");
    return [editor, html("div", { class: "actions" }, button("Save", "Enter", save, "primary"), button("Cancel", "Escape", cancel), hint)];
  }

  /** The names of the engines that wrote this text. */
  writersOf(segment, text) {
    const { engines } = this.list;
    if (text === resultOf(segment)) return this.list.writersOf(segment).map(engines.name);
    const { name, writers = [] } = alternativeWith(segment, text) ?? {};
    return name ? [name] : [...new Set(writers.map(([place]) => engines.name(place)))];
  }

  /** Every review, whatever the filters. combo/io/reviews.py reads the file. */
  export() {
    const text = this.texts.get;
    exportCsv("reviewed.csv", this.list.segments.filter(this.texts.has), [
      ["id", (segment) => segment.id ?? segment.number - 1],
      ["document", (segment) => segment.document],
      ["source", (segment) => segment.source],
      ["text", text],
      ["action", (segment) => actionOf(segment, text(segment))],
      ["original", resultOf],
      ["system", (segment) => this.writersOf(segment, text(segment)).join(" + ") || null],
      ["segment", (segment) => segment.number],
    ]);
    this.exported = true;
    const open = this.drafts.size ? `, without ${counted(this.drafts.size, "edit")} not saved` : "";
    this.say(`Exported ${counted(this.texts.size, "review")}${open}.`);
  }
}
