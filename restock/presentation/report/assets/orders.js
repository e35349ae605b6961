// The table of lines: its views, filters, search and sorting.

const PAGE = 30;
const PRINTED = 3000;
const NO_SUPPLIER = "No supplier named";

const FLAGS = {
  overdue: "delivery overdue",
  outlier: "one huge sale",
  fallback: "plain averages",
  max_stock: "at max stock",
  budget: "cut for budget",
  topped_up: "raised to minimum",
  rationed: "depot is short",
  joined: "ordered early",
};

const COLUMNS = {
  item: { title: "Item" },
  location: { title: "Location" },
  order_quantity: { title: "Order", format: exact, style: "strong" },
  order_value: { title: "Value", format: money },
  on_hand: { title: "On hand", format: exact, style: "lesser" },
  on_order: { title: "On order", format: exact, style: "minor" },
  demand_mean: { title: "Expected demand", format: about, style: "minor" },
  reorder_point: { title: "Reorder at", format: (at) => exact(at < 0 ? null : at), style: "lesser" },
  order_up_to: { title: "Up to", format: exact },
  stockout_risk: { title: "Risk of running out", format: (share) => percent(share, 0) },
  service_level: { title: "Service level", format: percent, style: "minor" },
  expected_on: { title: "Lands", format: (iso) => dateText(dayNumber(iso), "d m"), style: "minor" },
  excess: { title: "Excess", format: about, style: "strong" },
  excess_value: { title: "Excess value", format: money },
  cover: { title: "Days of stock", format: whole, style: "lesser" },
};

const STOCK = ["on_hand", "on_order", "demand_mean"];
const ORDER = ["order_quantity", "order_value", ...STOCK, "service_level", "expected_on"];
const LEVELS = ["order_quantity", ...STOCK, "reorder_point", "order_up_to", "service_level"];
// Being a depot is no cause for a second look.
const flagsOf = (line) => line.flags?.split(",").filter((flag) => flag !== "depot") ?? [];
const isOrdered = (line, supply) => line.order_quantity > 0 && line.supply === supply;

// `total` is the count over the whole run, which may have more lines than are listed.
const VIEWS = {
  orders: {
    title: "To order",
    has: (line) => isOrdered(line, "buy"),
    total: report.totals.orders,
    columns: ORDER,
  },
  transfers: {
    title: "To transfer",
    has: (line) => isOrdered(line, "transfer"),
    total: report.totals.transfers,
    columns: ORDER,
  },
  short: {
    title: "Running out",
    has: (line) => line.stockout_risk >= report.likely,
    total: report.totals.running_out,
    columns: ["stockout_risk", "order_quantity", ...STOCK, "expected_on"],
    sort: "stockout_risk",
  },
  excess: {
    title: "Excess",
    has: (line) => line.excess > 0,
    total: report.totals.excess_lines,
    columns: ["excess", "excess_value", "on_hand", "cover", "demand_mean"],
  },
  all: { title: "All lines", has: () => true, total: report.totals.lines, columns: LEVELS },
  flagged: { title: "Flagged", has: (line) => flagsOf(line).length, columns: LEVELS },
};

const collator = new Intl.Collator("en", { numeric: true });
const folded = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
const listing = { view: "all", chosen: [], sort: null, descending: true, shown: PAGE };

// A choice of "" is no supplier at all; that of every value is the first option.
function passes(line, name) {
  const select = byId(name);
  return select.selectedIndex < 1 || select.value === (line[name] ?? "");
}

function chooseLines() {
  const words = folded(byId("search").value).split(/\s+/).filter(Boolean);
  const isFound = (line) => words.every((word) => {
    line.text ??= folded([line.item, line.description, line.supplier, line.location].join(" "));
    return line.text.includes(word);
  });
  const found = lines.filter((line) =>
    passes(line, "supplier") && passes(line, "location") && isFound(line));
  const inView = found.filter(VIEWS[byId("view").value].has);
  // Someone who looks an item up wants to see it, whether or not it is ordered.
  const widened = words.length > 0 && inView.length === 0;
  listing.view = widened ? "all" : byId("view").value;
  listing.chosen = sorted(widened ? found : inView);
  listing.shown = listing.chosen.length > 2 * PAGE ? PAGE : 2 * PAGE;
  showLines();
  tellMatches(widened, words.length ? found.length - listing.chosen.length : 0);
}

const isGrouped = () => listing.view === "orders" && report.totals.suppliers > 0 && !listing.sort;

function sorted(chosen) {
  if (isGrouped()) {
    listing.groups = new Map();
    for (const line of chosen) {
      if (!listing.groups.has(line.supplier)) listing.groups.set(line.supplier, []);
      listing.groups.get(line.supplier).push(line);
    }
    const groups = [...listing.groups.values()].map((group) => [worth(group), group]);
    return groups.sort(([a], [b]) => b - a).flatMap(([, group]) => group);
  }
  const name = listing.sort ?? VIEWS[listing.view].sort;
  const sign = listing.sort && !listing.descending ? 1 : -1;
  const compare = (a, b) => {
    if (a === null || b === null) return (a === null) - (b === null);
    return sign * (typeof a === "string" ? collator.compare(a, b) : a - b);
  };
  return name ? chosen.sort((a, b) => compare(a[name], b[name])) : chosen;
}

function worth(chosen) {
  return chosen.reduce((sum, line) => sum + line.order_value, 0);
}

function sumUp(chosen) {
  const value = ["orders", "transfers"].includes(listing.view) ? worth(chosen) : 0;
  const uncosted = chosen.filter((line) => line.order_value === null).length;
  const without = uncosted ? ` (${whole(uncosted)} without a cost)` : "";
  return counted(chosen.length, "line") + (value ? `, worth ${money(value)}${without}` : "");
}

function tellMatches(widened, elsewhere) {
  const view = VIEWS[byId("view").value];
  const unlisted = (widened ? VIEWS.all : view).unlisted;
  const title = widened && view !== VIEWS.all ? `None under “${view.title}”. All lines` : view.title;
  byId("matches").textContent = [
    listing.chosen.length ? `${title}: ${sumUp(listing.chosen)}.` : "No line matches.",
    elsewhere > 0 && `${whole(elsewhere)} more under “All lines”.`,
    unlisted > 0 && `${counted(unlisted, "smaller line")} not in this report, nor in its download.`,
  ].filter(Boolean).join(" ");
  byId("download").disabled = listing.chosen.length === 0;
}

function columnNames() {
  const hasValues = (name) => report.lines[name].some((value) => value !== null);
  const names = VIEWS[listing.view].columns.filter((name) =>
    name === "on_order" ? report.totals.stocked : hasValues(name));
  return ["item", ...(report.totals.locations > 1 ? ["location"] : []), ...names];
}

function showLines(shown = listing.shown) {
  const names = columnNames();
  const table = byId("lines");
  const rows = listing.chosen.slice(0, shown).flatMap((line, index) => {
    const opens = isGrouped() && listing.chosen[index - 1]?.supplier !== line.supplier;
    return [...(opens ? [groupRow(line.supplier, names.length)] : []), lineRow(line, names)];
  });
  table.tHead.replaceChildren(element("tr", {}, ...names.map(heading)));
  table.tBodies[0].replaceChildren(...rows);
  const left = listing.chosen.length - shown;
  byId("more").hidden = left <= 0;
  byId("more").textContent = `Show more (${whole(left)} left)`;
}

function cellStyle(name) {
  return `${COLUMNS[name].format ? "n" : ""} ${COLUMNS[name].style ?? ""}`;
}

function heading(name) {
  const onclick = () => {
    listing.descending = listing.sort === name ? !listing.descending : "format" in COLUMNS[name];
    listing.sort = name;
    chooseLines();
    byId(`by-${name}`)?.focus();
  };
  const ariaSort = listing.sort === name ? (listing.descending ? "descending" : "ascending") : null;
  const button = element("button", { id: `by-${name}`, onclick }, COLUMNS[name].title);
  return element("th", { scope: "col", className: cellStyle(name), ariaSort }, button);
}

function groupRow(supplier, colSpan) {
  const total = element("span", {}, sumUp(listing.groups.get(supplier)));
  const cell = element("th", { colSpan, scope: "rowgroup" }, supplier ?? NO_SUPPLIER, total);
  return element("tr", { className: "group" }, cell);
}

function lineRow(line, [, ...names]) {
  const flag = (name) =>
    element("span", { className: "flag" }, FLAGS[name] ?? name.replaceAll("_", " "));
  const flags = flagsOf(line);
  if (listing.view !== "short" && VIEWS.short.has(line)) flags.unshift("runs out");
  const link = element("a", { className: "code", href: `#line-${line.number}` }, line.item);
  const cells = names.map((name) =>
    element("td", { className: cellStyle(name) }, (COLUMNS[name].format ?? String)(line[name])));
  const first = element("td", {}, link, " ", line.description, ...flags.flatMap((f) => [" ", flag(f)]));
  const row = element("tr", { title: line.reason }, first, ...cells);
  row.dataset.line = line.number;
  return row;
}

function fillFilters() {
  for (const [name, view] of Object.entries(VIEWS)) {
    const count = lines.filter(view.has).length;
    view.unlisted = (view.total ?? count) - count;
    const offered = count || view.unlisted || (name === "orders" && report.totals.decided);
    if (offered) byId("view").add(new Option(`${view.title} (${whole(count)})`, name));
  }
  for (const name of ["supplier", "location"]) {
    const values = [...new Set(report.lines[name])].map((value) => value ?? "");
    byId(name).add(new Option("All"));
    for (const value of values.sort(collator.compare)) {
      byId(name).add(new Option(value || NO_SUPPLIER, value));
    }
    byId(name).parentElement.hidden = values.length < 2;
  }
}

function followShortcut({ view, supplier }) {
  byId("filters").reset();
  byId("view").value = view;
  const options = [...byId("supplier").options].map((option) => option.value);
  byId("supplier").selectedIndex = Math.max(options.indexOf(supplier, 1), 0);
  listing.sort = null;
  chooseLines();
}

fillFilters();
chooseLines();
byId("filters").onsubmit = (event) => event.preventDefault();
byId("filters").oninput = (event) => {
  if (event.target.id === "view") listing.sort = null;
  chooseLines();
};
byId("download").onclick = () => downloadCsv(listing.chosen, listing.view);
byId("more").onclick = () => showLines((listing.shown *= 4));
for (const link of document.querySelectorAll("[data-view]")) {
  link.onclick = () => followShortcut(link.dataset);
}
addEventListener("beforeprint", () => {
  const printed = Math.max(listing.shown, VIEWS[listing.view].columns === ORDER ? PRINTED : 0);
  showLines(printed);
  if (listing.chosen.length > printed) {
    byId("lines").createCaption().textContent = `Only the first ${whole(printed)} are printed.`;
  }
});
addEventListener("afterprint", () => {
  byId("lines").deleteCaption();
  showLines();
});
