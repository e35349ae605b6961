// The first screen: what needs a person's eye, and what to order.

const CAUSES = {
  new_line: "new line",
  dropped_line: "no longer planned",
  stock: "stock moved",
  on_order: "open orders",
  forecast: "new forecast",
  lead_time: "lead time",
  safety_stock: "safety stock",
  order_rules: "packs or limits",
};
const LEADING = 4;
const WARNINGS_SHOWN = 2;

const worth = (value, units) => (isKnown(value) ? money(value) : counted(units, "unit"));
const inUnits = (count, noun, plural = `${noun}s`) =>
  html`${whole(count)} <small>${count === 1 ? noun : plural}</small>`;

// The most pressing first. `clear` is said in place of one that is empty.
function exceptions({ totals, leaders, tables, order_on: today }) {
  const { views, stocked } = totals;
  const ofView = (view) => ({ count: views[view], rows: leaders[view], link: listHref({ view }) });
  return [
    {
      ...ofView("review"),
      title: "To review",
      note: "Large sums on thin evidence, or unlike past orders",
      side: (line) => worth(line.order_value, line.order_quantity),
      clear: stocked && "no line to review",
      isAlarm: true,
    },
    {
      ...ofView("short"),
      title: "Will run out before a delivery",
      note: "More likely than not, even if ordered today",
      side: (line) => percent(line.stockout_risk, 0),
      clear: stocked && "nothing likely to run out",
      isAlarm: true,
    },
    {
      ...ofView("expiring"),
      title: "Will expire",
      note: "Expected to pass its date unsold",
      remark: (line) => isoDate(line.expires_on, "d m"),
      side: (line) => counted(line.expiring_units, "unit"),
      clear: totals.known.includes("expected_waste") && "nothing about to expire",
      isAlarm: true,
    },
    {
      ...ofView("sold_out"),
      title: "Sold out, or withdrawn?",
      note: "Nearly always sold out, or stopped selling with no stock: check the order",
      side: (line) => `order ${exact(line.order_quantity)}`,
      isAlarm: true,
    },
    {
      ...tables.late,
      title: "Late deliveries",
      note: "Ordered, due by now, and not yet here",
      side: (row) => counted(dayNumber(today) - dayNumber(row.expected_on), "day"),
      link: source.isLive ? "#deliveries" : "#suppliers",
      clear: stocked && "no late delivery",
      isAlarm: true,
    },
    {
      ...tables.changes,
      title: "Changed since the last plan",
      note: "The largest changes in value first",
      remark: (row) => CAUSES[row.cause],
      side: (row) => `${exact(row.previous_quantity)} → ${exact(row.order_quantity)}`,
      link: listHref({ view: "changed" }),
    },
    {
      ...ofView("excess"),
      title: "Tied up in excess",
      figure: worth(totals.excess_value, totals.excess_units),
      note: `${counted(views.excess, "line")} dead, or not needed for months` +
        (totals.excess_uncosted ? `; ${whole(totals.excess_uncosted)} without a cost` : ""),
      side: (line) => worth(line.excess_value, line.excess),
      clear: stocked && "no excess stock",
    },
    {
      ...ofView("lost"),
      title: "Lost to stock-outs",
      figure: isKnown(totals.lost_value) ? roundMoney(totals.lost_value) : counted(totals.lost_units, "unit"),
      note: `An estimate for the last year, on ${counted(views.lost, "line")}` +
        (isKnown(totals.lost_value) && totals.lost_unpriced ? `; ${whole(totals.lost_unpriced)} without a price` : ""),
      side: (line) => (isKnown(line.lost_value) ? roundMoney(line.lost_value) : counted(line.lost_units, "unit")),
    },
  ];
}

const Leading = ({ rows, side, remark, withPlace }) => html`
  <ul class="leading">${rows.map((row) => html`
    <li>
      <span><${Named} row=${row} withPlace=${withPlace} />${remark && html`<${Flag} calm>${remark(row)}<//>`}</span>
      <b>${side(row)}</b>
    </li>`)}
  </ul>`;

const Exception = ({ title, count, figure, note, rows, link, isAlarm, ...rest }) => html`
  <article class="card ${isAlarm ? "alarm" : ""}">
    <h2>${title}</h2>
    <p class="figure">${figure ?? inUnits(count, "line")}</p>
    <p class="quiet">${note}</p>
    <${Leading} rows=${rows.slice(0, LEADING)} ...${rest} />
    <a class="onward" href=${link} aria-label="See all: ${title}">See all</a>
  </article>`;

function ToOrder({ totals, suppliers, leaders, approved }) {
  const { orders, transfers } = totals.views;
  const orderHref = (supplier, view = "orders") =>
    (source.isLive ? href({ page: "orders", view, supplier }) : listHref({ view, supplier }));
  const undecided = totals.lines - totals.decided;
  return html`
    <article class="card summary">
      <h2>To order today</h2>
      <p class="figure">
        ${isKnown(totals.order_value) ? money(totals.order_value) : inUnits(totals.order_units, "unit")}
      </p>
      <p class="quiet">
        ${counted(orders, "line")}${totals.suppliers > 0 && ` from ${counted(totals.suppliers, "supplier")}`}
        ${totals.uncosted > 0 && `; ${whole(totals.uncosted)} without a cost`}
        ${transfers > 0 && html`, and <a href=${orderHref(null, "transfers")}>${counted(transfers, "line")} to transfer</a>`}
        ${undecided > 0 && `. No stock figure, so no quantity, for ${counted(undecided, "line")}`}
        ${approved > 0 && `. ${counted(approved, "line")} approved`}
      </p>
      ${totals.suppliers > 1 || source.isLive ? html`
        <ul class="leading">${suppliers.slice(0, 2 * LEADING).map((row) => html`
          <li>
            <span>
              <a href=${orderHref(row.supplier ?? "")}>${supplierName(row.supplier)}</a>${" "}
              <span class="quiet place">${counted(row.lines, "line")}</span>
            </span>
            <b>${money(row.value)}</b>
          </li>`)}
        </ul>` : html`
        <${Leading} rows=${leaders.orders} withPlace=${totals.locations > 1}
          side=${(line) => counted(line.order_quantity, "unit")} />`}
      ${orders > 0 && (source.isLive
        ? html`<a class="button primary" href="#orders">Check and approve</a>`
        : html`<a class="onward" href=${orderHref()}>All orders</a>`)}
    </article>`;
}

const Levels = ({ totals, leaders }) => html`
  <article class="card summary">
    <h2>Levels to keep</h2>
    <p class="figure">${inUnits(totals.lines, "line")}</p>
    <p class="quiet">Quantities to order need a stock file. The best sellers:</p>
    <${Leading} rows=${leaders.sellers} withPlace=${totals.locations > 1}
      side=${(line) => `up to ${exact(line.order_up_to)}`} />
    <a class="onward" href=${listHref({ view: "all" })}>All levels</a>
  </article>`;

const Warnings = ({ warnings }) => warnings.length > 0 && html`
  <div class="warnings" role="note">
    <h2>${counted(warnings.length, "warning")} about the data</h2>
    <${Sentences} of=${warnings.slice(0, WARNINGS_SHOWN)} />
    ${warnings.length > WARNINGS_SHOWN && html`
      <details>
        <summary>${whole(warnings.length - WARNINGS_SHOWN)} more</summary>
        <${Sentences} of=${warnings.slice(WARNINGS_SHOWN)} />
      </details>`}
  </div>`;

function Today({ run }) {
  const { totals } = run;
  const all = exceptions(run);
  const clear = all.filter((one) => !one.count && one.clear).map((one) => one.clear);
  return html`
    <section id="today">
      <h1>${totals.decided ? "Orders" : "Stock levels"} for ${isoDate(run.order_on, "W d M y")}</h1>
      <p class="lede">
        ${counted(totals.items, "item")}${totals.locations > 1 && ` at ${whole(totals.locations)} locations`}
        , planned from sales as of ${isoDate(run.as_of)}.
        ${run.headline && html` <a href=${source.isLive ? "#insight" : "#proof"}>${localised(run.headline)}</a>`}
      </p>
      <${Warnings} warnings=${run.warnings} />
      <div class="cards">
        <div class="exceptions">
          ${all.filter((one) => one.count).map((one) =>
            html`<${Exception} ...${one} withPlace=${totals.locations > 1} />`)}
          ${clear.length > 0 && html`<p class="clear"><b>All clear:</b> ${clear.join(", ")}.</p>`}
          ${!totals.stocked && html`
            <${Missing} kind="stock">
              A stock file, with each item and how many are on hand, would show what to order, what will run out and what is in excess.
            <//>`}
        </div>
        <${totals.decided ? ToOrder : Levels} ...${run} />
      </div>
    </section>`;
}
