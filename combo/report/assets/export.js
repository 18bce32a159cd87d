// The review queue as CSV. As in combo/io/rows.py, an apostrophe keeps a text from being a formula.

function csvCell(cell) {
  if (typeof cell !== "string") return cell ?? "";
  const guarded = /^'*(?:[\t\r]|\s*[=+\-@])/.test(cell) ? `'${cell}` : cell;
  return `"${guarded.replaceAll('"', '""')}"`;
}

/** `columns` are [heading, cell of a segment]. One that no segment fills is left out. */
function exportQueue(segments, columns) {
  const filled = columns.filter(([, cell]) => segments.some((segment) => cell(segment) != null));
  const rows = [filled.map(([name]) => name), ...segments.map((segment) => filled.map(([, cell]) => cell(segment)))];
  // Without the byte order mark, Excel would take the file for a legacy code page.
  const file = new Blob(["\ufeff", ...rows.map((row) => `${row.map(csvCell).join(",")}\r\n`)], { type: "text/csv" });
  const href = URL.createObjectURL(file);
  html("a", { href, download: "review-queue.csv" }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
