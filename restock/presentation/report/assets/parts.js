// The small components that every section uses.

const NO_SUPPLIER = "No supplier named";
const supplierName = (supplier) => supplier || NO_SUPPLIER;

const FLAGS = {
  review: "to review",
  overdue: "delivery overdue",
  outlier: "one huge sale",
  fallback: "plain averages",
  max_stock: "at max stock",
  budget: "cut for budget",
  topped_up: "raised to minimum",
  rationed: "depot is short",
  joined: "ordered early",
  held_back: "under the minimum",
  closure: "supplier closes",
  borrowed: "sells like another",
  min_stock: "display stock",
  shelf_life: "short shelf life",
  waste: "some may expire",
  one_season: "one season seen",
};
// These explain a quantity. The others are a reason to doubt it.
const CALM_FLAGS = [
  "joined", "topped_up", "closure", "promotion", "override", "customer_orders", "min_stock", "replaced", "kit", "rebalanced",
];
const FIRST_ROWS = 10;

// Being a depot is no cause for a second look.
const flagsOf = (line) => line.flags?.split(",").filter((flag) => flag !== "depot") ?? [];

const Flag = ({ calm, children }) => html`${" "}<span class="flag ${calm ? "calm" : ""}">${children}</span>`;

const Flags = ({ names }) =>
  names.map((name) => html`<${Flag} calm=${CALM_FLAGS.includes(name)}>${FLAGS[name] ?? name.replaceAll("_", " ")}<//>`);

// An item's name, which opens its view if it has one.
function Named({ row, at = row.location, withPlace, tabIndex }) {
  const code = source.has(row.item, at)
    ? html`<a class="code" href=${lineHref(row.item, at)} tabindex=${tabIndex}>${row.item}</a>`
    : html`<b>${row.item}</b>`;
  return html`${code} ${row.description}${withPlace && html` <span class="quiet place">at ${at}</span>`}`;
}

// Each column is [heading, cell, class]. The class "n" is for numbers. `view` holds the whole table.
// With a `count`, the rows lead a longer list, and only the first are shown until more are asked for.
function Table({ label, columns, rows: given, count = 0, view, rowClass }) {
  const [isOpen, setOpen] = useState(false);
  const rows = count && !isOpen ? given.slice(0, FIRST_ROWS) : given;
  return html`
    <div class="scroll" tabindex="0" role="region" aria-label=${label}>
      <table>
        <thead><tr>
          ${columns.map(([heading, , style]) => html`<th scope="col" class=${style}>${heading}</th>`)}
        </tr></thead>
        <tbody>${rows.map((row, index) => html`
          <tr class=${rowClass?.(row, index)}>
            ${columns.map(([, cell, style]) => html`<td class=${style}>${cell(row, index)}</td>`)}
          </tr>`)}
        </tbody>
      </table>
    </div>
    ${count > rows.length && html`<p class="note">
      The first ${whole(rows.length)} of ${whole(count)}.
      ${rows.length < given.length
        ? html` <button class="link" aria-label="Show more: ${label}" onClick=${() => setOpen(true)}>Show more</button>`
        : html` For all: <code>restock sql "FROM ${view}"</code>`}
    </p>`}`;
}

// What a section lacks. `kind` is the input that would fill it.
function Missing({ kind, children }) {
  const command = kind === "sales" ? "restock run SALES" : `restock run --${kind} FILE`;
  const how = source.isLive ? html`<a href="#files">Add a file</a>` : html`<code>${command}</code>`;
  return html`<p class="missing">${children} ${kind && how}</p>`;
}

const Problem = ({ error }) => error && html`
  <p class="warnings" role="alert"><b>${error.cause ?? error.message}</b> ${error.remedy}</p>`;

const Waiting = ({ error }) =>
  (error ? html`<${Problem} error=${error} />` : html`<p class="waiting" role="status">One moment…</p>`);

const Sentences = ({ of }) => html`<ul class="plain">${of.map((text) => html`<li>${withLocalDates(text)}</li>`)}</ul>`;

const Card = ({ title, children, style = "" }) =>
  html`<div class="card ${style}"><h3>${title}</h3>${children}</div>`;

// `draw` is given the box, and is called again when `of` changes.
function Chart({ draw, of }) {
  const box = useRef();
  useLayoutEffect(() => {
    const drawnIn = box.current;
    draw(drawnIn);
    return () => clearChart(drawnIn);
  }, of);
  return html`<div class="chart" ref=${box}></div>`;
}

// A modal dialog, open for as long as it is rendered. Focus goes back to where it came from.
function Modal({ id, style, onClose, children }) {
  const dialog = useRef();
  useLayoutEffect(() => {
    const opened = dialog.current;
    opened.showModal();
    return () => opened.close();
  }, []);
  const closeFromOutside = ({ clientX: x, clientY: y, target }) => {
    const { left, right, top, bottom } = dialog.current.getBoundingClientRect();
    if (target === dialog.current && (x < left || x > right || y < top || y > bottom)) onClose();
  };
  const cancel = (event) => {
    event.preventDefault();
    onClose();
  };
  return html`
    <dialog id=${id} class=${style} ref=${dialog} aria-labelledby="${id}-title" onCancel=${cancel}
      onMouseDown=${closeFromOutside}>${children}</dialog>`;
}

// `pages` maps each address to its words.
const Bar = ({ pages, current, children }) => html`
  <header class="bar">
    <span class="brand">restock</span>
    <nav aria-label="Sections">
      ${Object.entries(pages).map(([page, words]) =>
        html`<a href="#${page}" aria-current=${page === current ? "page" : null}>${words}</a>`)}
    </nav>
    ${children}
  </header>`;
