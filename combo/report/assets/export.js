// Saving segments as CSV. As in combo/io/rows.py, an apostrophe keeps a text from being a formula.

// The spaces are those of Python's \s, so that reading removes exactly the apostrophes that are added here.
const FORMULA = /^'*(?:[\t\r]|[\t-\r\x1c-\x20\x85\xa0\u1680\u2000-\u200a\u2028\u2029\u202f\u205f\u3000]*[=+\-@])/;

function csvCell(cell) {
  if (typeof cell !== "string") return cell ?? "";
  const guarded = FORMULA.test(cell) ? `'${cell}` : cell;
  return `"${guarded.replaceAll('"', '""')}"`;
}

/** `columns` are [heading, cell of a segment]. One that no segment fills is left out. */
function exportCsv(name, segments, columns) {
  const filled = columns.filter(([, cell]) => segments.some((segment) => cell(segment) != null));
  const rows = [filled.map(([heading]) => heading), ...segments.map((segment) => filled.map(([, cell]) => cell(segment)))];
  // Without the byte order mark, Excel would take the file for a legacy code page.
  const file = new Blob(["\ufeff", ...rows.map((row) => `${row.map(csvCell).join(",")}\r\n`)], { type: "text/csv" });
  const href = URL.createObjectURL(file);
  html("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
