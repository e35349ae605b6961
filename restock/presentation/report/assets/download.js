// The chosen lines as a CSV file.

const CSV_COLUMNS = Object.keys(report.lines);
// A spreadsheet would run text that starts like this.
const FORMULA = /^(?:\s*[=+\-@＝＋－＠]|[\t\r])/;

function csvCell(value) {
  if (typeof value !== "string") return value ?? "";
  const text = FORMULA.test(value) ? `'${value}` : value;
  return /[",;\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function downloadCsv(chosen, name) {
  const rows = chosen.map((line) => CSV_COLUMNS.map((column) => csvCell(line[column])));
  const text = [CSV_COLUMNS, ...rows].map((row) => `${row.join(",")}\r\n`).join("");
  // Without the byte-order mark, Excel reads UTF-8 as a local encoding.
  const href = URL.createObjectURL(new Blob(["\ufeff", text], { type: "text/csv" }));
  element("a", { href, download: `${name}-${report.asOf}.csv` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}
