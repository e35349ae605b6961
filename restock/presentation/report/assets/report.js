// The report: every section on one page, from the data in its own file.

const report = JSON.parse(document.getElementById("content").textContent);
const listed = report.lines.item.map((_, number) =>
  Object.fromEntries(Object.entries(report.lines).map(([name, column]) => [name, column[number]])));
const keyOf = (item, at) => JSON.stringify([item, at]);
const numbers = new Map(listed.map((line, number) => [keyOf(line.item, line.location), number]));
const collator = new Intl.Collator(undefined, { numeric: true });
const folded = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
const searchTexts = [];
const unpacked = new Map();

function totalled(rows) {
  const value = rows.reduce((sum, line) => sum + line.order_value, 0);
  return { count: rows.length, value, uncosted: rows.filter((line) => line.order_value === null).length };
}

function bySupplier(rows) {
  const members = new Map(rows.map((line) => [line.supplier, []]));
  for (const line of rows) members.get(line.supplier).push(line);
  const groups = [...members].map(([supplier, own]) => ({ supplier, own, ...totalled(own) }));
  return groups.sort((a, b) => b.value - a.value);
}

function chooseLines({ view, search, sort, ascending, grouped, limit, ...filters }) {
  const words = folded(search ?? "").split(/\s+/).filter(Boolean);
  const passes = (line, name) => !isKnown(filters[name]) || filters[name] === (line[name] ?? "");
  const mentions = (line, number) => (word) => {
    searchTexts[number] ??= folded([line.item, line.description, line.supplier, line.location].join(" "));
    return searchTexts[number].includes(word);
  };
  const found = listed.filter((line, number) =>
    passes(line, "supplier") && passes(line, "location") && words.every(mentions(line, number)));
  const chosen = found.filter((line) => line.views.includes(view));
  const compare = (a, b) => {
    if (a === null || b === null) return (a === null) - (b === null);
    return (ascending ? 1 : -1) * (typeof a === "string" ? collator.compare(a, b) : a - b);
  };
  if (sort) chosen.sort((a, b) => compare(a[sort], b[sort]));
  const groups = grouped ? bySupplier(chosen) : null;
  const rows = groups?.flatMap((group) => group.own) ?? chosen;
  return { ...totalled(chosen), found: found.length, groups, rows: rows.slice(0, limit ?? Infinity) };
}

async function unpackLine(item, at) {
  const number = numbers.get(keyOf(item, at));
  if (number === undefined) throw new Error("This line is not in the report.");
  const chunk = Math.floor(number / report.chunk);
  if (report.details[chunk] && !unpacked.has(chunk)) {
    const bytes = Uint8Array.from(atob(report.details[chunk]), (char) => char.charCodeAt(0));
    const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
    unpacked.set(chunk, new Response(stream).json());
  }
  const detail = (await unpacked.get(chunk))?.[number % report.chunk];
  return { line: listed[number], detail, axes: report.axes };
}

Object.assign(source, {
  isLive: false,
  listPage: "orders",
  lines: chooseLines,
  line: unpackLine,
  has: (item, at) => numbers.has(keyOf(item, at)),
});

const Limits = ({ totals, detailed }) => detailed < totals.lines && html`
  <p class="missing" id="limits">
    Of ${whole(totals.lines)} lines, this report ${listed.length < totals.lines
      ? `lists the ${whole(listed.length)} most important and charts ${whole(detailed)}`
      : `charts the ${whole(detailed)} most important`}: orders and excess first, the largest by value. The totals above cover every line. For all orders: <code>restock export orders.xlsx</code> For any item: <code>restock explain ITEM</code>
  </p>`;

function Report() {
  const route = useRoute();
  const { totals } = report;
  const title = totals.decided ? "Orders" : "Levels";
  useEvent("hashchange", ({ oldURL }) => {
    const [now, before] = [currentRoute(), currentRoute(new URL(oldURL).hash)];
    if (!now.item && !before.item) document.getElementById(now.page)?.scrollIntoView();
  });
  const pages = {
    today: "Today", orders: title, proof: "Proof", price: "Price of service",
    suppliers: "Suppliers", locations: "Locations", data: "Data",
  };
  return html`
    <${Bar} pages=${pages} />
    <main>
      <${Today} run=${report} />
      <${Lines} run=${report} route=${route} usualView=${totals.decided ? "orders" : "all"}>
        <h2>${title}${totals.suppliers > 0 && " by supplier"}</h2>
        <${Limits} ...${report} />
      <//>
      <${Proof} run=${report} proof=${report.proof} renew=${html`<code>restock backtest</code>`} />
      <${Price} price=${report.price} />
      <${SideSections} run=${report} tables=${report.tables} />
    </main>
    ${route.item && html`<${Item} run=${report} route=${route} />`}`;
}

setCurrency(report.currency);
preact.render(html`<${Report} />`, document.getElementById("root"));
