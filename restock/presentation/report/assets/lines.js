// The table of lines: its views, filters, search and sorting.

const PAGE = 30;
const PRINTED = 3000;

const COLUMNS = {
  item: { title: "Item" },
  location: { title: "Location" },
  previous_quantity: { title: "Last plan", format: exact },
  order_quantity: { title: "Order", format: exact, style: "strong" },
  order_value: { title: "Value", format: (value) => money(value) },
  cause: { title: "Why", format: (cause) => CAUSES[cause] ?? cause },
  on_hand: { title: "On hand", format: exact, style: "lesser" },
  on_order: { title: "On order", format: exact, style: "minor" },
  demand_mean: { title: "Expected demand", format: about, style: "minor" },
  reorder_point: { title: "Reorder at", format: (at) => exact(at < 0 ? null : at), style: "lesser" },
  order_up_to: { title: "Up to", format: exact },
  stockout_risk: { title: "Risk of running out", format: (share) => percent(share, 0) },
  service_level: { title: "Service level", format: promised, style: "minor" },
  expected_on: { title: "Lands", format: (iso) => isoDate(iso, "d m"), style: "minor" },
  expiring_units: { title: "Will expire, about", format: about, style: "strong" },
  expiring_value: { title: "At cost", format: (value) => money(value) },
  expires_on: { title: "From", format: (iso) => isoDate(iso, "d m") },
  excess: { title: "Excess", format: about, style: "strong" },
  excess_value: { title: "Excess value", format: (value) => money(value) },
  in_stock_share: { title: "In stock", format: (share) => percent(share, 0) },
  lost_units: { title: "Units lost, about", format: about, style: "strong" },
  lost_value: { title: "Sales lost, about", format: (value) => roundMoney(value) },
  cover: { title: "Days of stock", format: whole, style: "lesser" },
};

const STOCK = ["on_hand", "on_order", "demand_mean"];
const ORDER = ["order_quantity", "order_value", ...STOCK, "service_level", "expected_on"];
const LEVELS = ["order_quantity", ...STOCK, "reorder_point", "order_up_to", "service_level"];

// Which lines each view holds is settled in overview.py.
const VIEWS = {
  orders: { title: "To order", columns: ORDER },
  transfers: { title: "To transfer", columns: ORDER },
  review: { title: "To review", columns: ORDER },
  short: {
    title: "Running out",
    columns: ["stockout_risk", "order_quantity", ...STOCK, "expected_on"],
    sort: "stockout_risk",
  },
  expiring: {
    title: "Will expire",
    columns: ["expiring_units", "expiring_value", "expires_on", ...STOCK, "order_quantity"],
    sort: "expiring_value",
  },
  sold_out: { title: "Sold out, or withdrawn", columns: ORDER },
  changed: { title: "Changed", columns: ["previous_quantity", "order_quantity", "order_value", "cause", ...STOCK] },
  excess: { title: "Excess", columns: ["excess", "excess_value", "on_hand", "cover", "demand_mean"] },
  lost: { title: "Lost to stock-outs", columns: ["lost_units", "lost_value", "in_stock_share", ...STOCK], sort: "lost_value" },
  all: { title: "All lines", columns: LEVELS },
  flagged: { title: "Flagged", columns: LEVELS },
};

// The rows on show, through which an item's view steps.
const browsing = { rows: [] };
const whenReady = (value, next) => (value instanceof Promise ? value.then(next) : next(value));
const cellStyle = (name) => `${COLUMNS[name].format ? "n" : ""} ${COLUMNS[name].style ?? ""}`;

function findLines(filters, totals, limit) {
  const ask = (view) => whenReady(source.lines({
    ...filters,
    view,
    limit,
    sort: filters.sort ?? VIEWS[view].sort,
    ascending: Boolean(filters.sort && filters.up),
    grouped: view === "orders" && totals.suppliers > 0 && !filters.sort,
  }), (answer) => ({ ...answer, view }));
  // Someone who looks an item up wants to see it, whether or not it is ordered.
  return whenReady(ask(filters.view), (answer) =>
    (filters.search && !answer.count && answer.found ? ask("all") : answer));
}

function sumUp({ count, value, uncosted }, view) {
  const without = uncosted ? ` (${whole(uncosted)} without a cost)` : "";
  const isWorth = VIEWS[view].columns === ORDER && value;
  return counted(count, "line") + (isWorth ? `, worth ${money(value)}${without}` : "");
}

function matches(answer, filters, unlisted) {
  const { view, count, found } = answer;
  const widened = view !== filters.view ? `None under “${VIEWS[filters.view].title}”. ` : "";
  return [
    count ? `${widened}${VIEWS[view].title}: ${sumUp(answer, view)}.` : "No line matches.",
    filters.search && found > count && `${whole(found - count)} more under “All lines”.`,
    unlisted?.[view] > 0 && `${counted(unlisted[view], "smaller line")} not in this report, nor in its download.`,
  ].filter(Boolean).join(" ");
}

// The value "" is no supplier at all, so options go by their place.
const Choice = ({ name, values, chosen, choose }) => values.length > 1 && html`
  <label>${capitalised(name)}
    <select id=${name} onChange=${({ target }) => choose({ [name]: target.selectedIndex ? target.value : null })}>
      <option selected=${!isKnown(chosen)}>All</option>
      ${values.map((value) => html`
        <option value=${value ?? ""} selected=${(value ?? "") === chosen}>${supplierName(value)}</option>`)}
    </select>
  </label>`;

function Heading({ name, filters, choose }) {
  const isSorted = filters.sort === name;
  const up = isSorted ? !filters.up : !COLUMNS[name].format;
  return html`
    <th scope="col" class=${cellStyle(name)} aria-sort=${isSorted ? (filters.up ? "ascending" : "descending") : null}>
      <button id="by-${name}" onClick=${() => choose({ sort: name, up: up ? "1" : null })}>${COLUMNS[name].title}</button>
    </th>`;
}

function LineRow({ line, names, view }) {
  const runsOut = view !== "short" && line.views.includes("short");
  const open = ({ target }) => {
    if (!target.closest("a") && getSelection().isCollapsed) location.hash = lineHref(line.item, line.location);
  };
  return html`
    <tr class="line" title=${localised(line.reason)} onClick=${open}>
      <td><${Named} row=${line} /><${Flags} names=${[...(runsOut ? ["runs out"] : []), ...flagsOf(line)]} /></td>
      ${names.map((name) => html`<td class=${cellStyle(name)}>${(COLUMNS[name].format ?? String)(line[name])}</td>`)}
    </tr>`;
}

function LineTable({ answer: { rows, groups, view, count }, totals, isPrinting, ...sorting }) {
  const isShown = (name) => (name === "on_order" ? totals.stocked : name === "service_level" || totals.known.includes(name));
  const names = [...(totals.locations > 1 ? ["location"] : []), ...VIEWS[view].columns.filter(isShown)];
  const heading = ({ supplier }) => html`
    <tr class="group"><th scope="rowgroup" colspan=${names.length + 1}>
      ${supplierName(supplier)}<span>${sumUp(groups.find((group) => group.supplier === supplier), view)}</span>
    </th></tr>`;
  return html`
    <div class="scroll sheet"><table id="lines">
      ${isPrinting && count > rows.length && html`<caption>Only the first ${whole(rows.length)} are printed.</caption>`}
      <thead><tr>${["item", ...names].map((name) => html`<${Heading} key=${name} name=${name} ...${sorting} />`)}</tr></thead>
      <tbody>${rows.map((line, index) => html`
        ${groups && rows[index - 1]?.supplier !== line.supplier && heading(line)}
        <${LineRow} line=${line} names=${names} view=${view} />`)}
      </tbody>
    </table></div>`;
}

// A printout is laid out as soon as the event has been handled, so this renders at once.
function usePrinting() {
  const [isPrinting, setPrinting] = useState(false);
  useEvent("beforeprint", () => {
    preact.options.debounceRendering = (render) => render();
    setPrinting(true);
    preact.options.debounceRendering = undefined;
  });
  useEvent("afterprint", () => setPrinting(false));
  return isPrinting;
}

function Lines({ run, route, usualView, children }) {
  const { totals, choices } = run;
  const { search, supplier, location: place, sort, up } = route;
  const view = Object.hasOwn(VIEWS, route.view) ? route.view : usualView;
  const filters = { view, search, supplier, location: place, sort: Object.hasOwn(COLUMNS, sort) ? sort : null, up };
  const asked = JSON.stringify(filters);
  const [more, setMore] = useState({});
  const isPrinting = usePrinting();
  const shown = more.asked === asked ? more.shown : PAGE;
  const limit = Math.max(shown, isPrinting && VIEWS[view].columns === ORDER ? PRINTED : 0);
  const { data: answer, error } = useData(() => findLines(filters, totals, limit), [asked, limit, run]);
  const choose = (changes) => amend({ page: source.listPage, ...changes });
  const download = async () => {
    const everything = await findLines(filters, totals, null);
    downloadCsv(everything.rows, `${everything.view}-${run.as_of}`);
  };
  browsing.rows = answer?.rows ?? [];
  const left = answer ? answer.count - answer.rows.length : 0;
  return html`
    <section id=${source.listPage}>
      ${children}
      <form id="filters" class="filters" role="search" onSubmit=${(event) => event.preventDefault()}>
        <label class="wide">Search
          <input id="search" type="search" placeholder="Item, description or supplier" autocomplete="off"
            value=${search ?? ""} onInput=${({ target }) => choose({ search: target.value || null })} />
        </label>
        <label>Show
          <select id="view" value=${view} onChange=${({ target }) => choose({ view: target.value, sort: null, up: null })}>
            ${Object.entries(VIEWS).map(([name, { title }]) => (totals.views[name] > 0 || name === view) &&
              html`<option value=${name}>${title} (${whole(totals.views[name])})</option>`)}
          </select>
        </label>
        <${Choice} name="supplier" values=${choices.supplier} chosen=${supplier} choose=${choose} />
        <${Choice} name="location" values=${choices.location} chosen=${place} choose=${choose} />
        <button id="download" type="button" class=${source.isLive ? "" : "primary"} disabled=${!answer?.count}
          onClick=${download}>Download CSV</button>
      </form>
      ${answer ? html`
        <p id="matches" class="note" role="status">${matches(answer, filters, run.unlisted)}</p>
        <${LineTable} answer=${answer} totals=${totals} isPrinting=${isPrinting} filters=${filters} choose=${choose} />`
        : html`<${Waiting} error=${error} />`}
      ${left > 0 && html`
        <button id="more" onClick=${() => setMore({ asked, shown: shown * 4 })}>Show more (${whole(left)} left)</button>`}
    </section>`;
}
