// The chosen lines as a CSV file.

// A spreadsheet would run text that starts like this.
const FORMULA = /^(?:\s*[=+\-@＝＋－＠]|[\t\r])/;

function csvCell(value) {
  if (typeof value !== "string") return value ?? "";
  const text = FORMULA.test(value) ? `'${value}` : value;
  return /[",;\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function downloadCsv(chosen, name) {
  const columns = Object.keys(chosen[0]).filter((column) => column !== "views");
  const rows = chosen.map((line) => columns.map((column) => csvCell(line[column])));
  const text = [columns, ...rows].map((row) => `${row.join(",")}\r\n`).join("");
  // Without the byte-order mark, Excel reads UTF-8 as a local encoding.
  const url = URL.createObjectURL(new Blob(["\ufeff", text], { type: "text/csv" }));
  element("a", { href: url, download: `${name}.csv` }).click();
  setTimeout(() => URL.revokeObjectURL(url), 60000);
}
