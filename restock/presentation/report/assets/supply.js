// The sections on expiry and overrides, on suppliers, on locations and customers, and on the data itself.

const SUPPLIER = ["Supplier", (row) => supplierName(row.supplier)];
const itemColumn = (withPlace, place = "location") =>
  ["Item", (row) => html`<${Named} row=${row} at=${row[place]} withPlace=${withPlace} />`, "name"];

// A card with one of the run's side tables, or else what it lacks.
const TableCard = ({ title, table, columns, view, note, lack, kind, style, children }) => html`
  <${Card} title=${title} style=${style}>
    ${table.count ? html`
      ${children}
      <${Table} label=${title} columns=${columns} view=${view} ...${table} />
      ${note && html`<p class="note">${note}</p>`}` : html`<${Missing} kind=${kind}>${lack}<//>`}
  <//>`;

function Expiry({ run, tables }) {
  const columns = [
    itemColumn(run.totals.locations > 1),
    ["Last day", (row) => html`${isoDate(row.expires_on)}${row.is_estimated && html`<${Flag} calm>estimated<//>`}`, "date"],
    ["In the lot", (row) => about(row.quantity), "n"],
    ["Left unsold, about", (row) => about(row.expected_waste), "n strong"],
    ["At cost", (row) => money(row.value), "n"],
  ];
  return tables.expiring.count > 0 && html`
    <section id="expiry">
      <h2>What will expire</h2>
      <${TableCard} title="Lots on hand" table=${tables.expiring} columns=${columns} view="expiring_stock" />
    </section>`;
}

function Overrides({ run, tables: { overrides } }) {
  const columns = [
    itemColumn(run.totals.locations > 1),
    ["Span", (row) => `${isoDate(row.start_on, "d m")} – ${isoDate(row.end_on)}`, "date"],
    ["Note", (row) => row.note, "long"],
    ["Override", (row) => about(row.override), "n"],
    ["Forecast", (row) => about(row.forecast), "n"],
    ["Sold", (row) => about(row.sold), "n strong"],
    ["Beat the forecast", (row) => (row.beat_forecast ? "Yes" : "No"), "n"],
  ];
  const title = `${whole(overrides.won)} of ${whole(overrides.count)} came nearer than the forecast`;
  return overrides.count > 0 && html`
    <section id="overrides">
      <h2>How your overrides fared</h2>
      <${TableCard} title=${title} table=${overrides} columns=${columns} view="override_record" />
    </section>`;
}

function LeadTimes({ table }) {
  const longest = Math.max(1, ...table.rows.map((row) => row.p90_days));
  const bar = (days, style) => html`<i class="range ${style}" style=${{ left: 0, width: `${(days / longest) * 100}%` }}></i>`;
  const columns = [
    SUPPLIER,
    ["Deliveries", (row) => whole(row.deliveries), "n"],
    ["Median", (row) => tenths(row.median_days), "n"],
    ["9 in 10", (row) => tenths(row.p90_days), "n"],
    ["Spread", (row) => html`<div class="gauge" aria-hidden="true">${bar(row.p90_days, "")}${bar(row.median_days, "solid")}</div>`],
  ];
  return html`
    <${TableCard} title="Lead times, in days" table=${table} columns=${columns} view="lead_times" kind="orders"
      note="Learnt from deliveries. A lead time that you give is used instead."
      lack="An orders file with the columns supplier, ordered_on and received_on would fill this." />`;
}

function LateDeliveries({ run, table }) {
  const columns = [
    itemColumn(run.totals.locations > 1),
    SUPPLIER,
    ["Order", (row) => row.order_code ?? UNKNOWN, "date"],
    ["Units", (row) => exact(row.quantity), "n"],
    ["Was due", (row) => isoDate(row.expected_on), "n"],
  ];
  return table.count > 0 && html`
    <${TableCard} title="Late deliveries" table=${table} columns=${columns} view="open_orders" style="whole" />`;
}

function Suppliers({ run, tables }) {
  const weeks = [
    ["Week from", (row) => isoDate(row.week)],
    ["Lines", (row) => whole(row.lines), "n"],
    ["Units", (row) => about(row.units), "n"],
    ["Value", (row) => money(row.value), "n"],
  ];
  const share = (name) => (row) => (isKnown(row[name]) ? PERCENTS[0](row[name]) : UNKNOWN);
  const record = [
    SUPPLIER,
    ["Lines delivered", (row) => whole(row.delivered_lines), "n"],
    ["On time", share("on_time"), "n"],
    ["In full", share("in_full"), "n"],
    ["Days late, when late", (row) => tenths(row.days_late), "n"],
    ["Overdue now", (row) => whole(row.overdue_lines), "n"],
    ["Spent in a year", (row) => roundMoney(row.spend), "n"],
  ];
  const { stocked } = run.totals;
  return html`
    <section id="suppliers">
      <h2>Suppliers</h2>
      <div class="panels">
        <${LeadTimes} table=${tables.lead_times} />
        <${TableCard} title="Purchases ahead" table=${tables.weeks_ahead} columns=${weeks} view="planned_orders"
          note="Today's orders and those that follow, should demand keep to its forecast." kind=${!stocked && "stock"}
          lack=${stocked ? "No purchase is foreseen in the coming weeks." : "A stock file would fill this."} />
        ${tables.suppliers.count > 0 && html`
          <${TableCard} title="Their record" table=${tables.suppliers} columns=${record} view="supplier_performance" style="whole" />`}
        <${LateDeliveries} run=${run} table=${run.tables.late} />
      </div>
    </section>`;
}

function Locations({ run, tables }) {
  const pooling = [
    ["Item", (row) => html`<b>${row.item}</b> ${row.description}${row.worth_centralising && html`<${Flag} calm>worth centralising<//>`}`, "name"],
    ["Locations", (row) => whole(row.locations), "n"],
    ["Units, separate", (row) => about(row.separate_stock), "n"],
    ["Units, pooled", (row) => about(row.pooled_stock), "n"],
    ["Value freed", (row) => money(row.freed), "n strong"],
    ["Correlation", (row) => twoPlaces(row.correlation), "n"],
    ["No location short", (row) => percent(row.network_service_level), "n"],
    ["Pool not short", (row) => percent(row.pooled_service_level), "n"],
  ];
  const transfers = [
    itemColumn(false, "to_location"),
    ["From", (row) => row.from_location],
    ["To", (row) => row.to_location],
    ["Units", (row) => exact(row.quantity), "n strong"],
  ];
  const customers = [
    ["Customer", (row) => row.customer],
    itemColumn(run.totals.locations > 1),
    ["Expected", (row) => html`${isoDate(row.next_order_on, "d m")}${row.status === "overdue" && html`<${Flag}>overdue<//>`}`, "date"],
    ["Usual order", (row) => about(row.lot), "n"],
  ];
  return html`
    <section id="locations">
      <h2>Locations and customers</h2>
      <div class="panels">
        <${TableCard} title="One pool against a stock at each location" table=${tables.pooling} columns=${pooling}
          view="pooling" style="whole" kind="sales"
          lack="No item sells at two locations. A sales file with a location column would fill this.">
          ${run.pooling_notes.map((sentence) => html`<p>${sentence}</p>`)}
        <//>
        <${TableCard} title="Transfers today" table=${tables.transfers} columns=${transfers} view="transfers" kind="locations"
          lack="Nothing to move. Transfers need a stock file, and a locations file with the column supplied_by." />
        <${TableCard} title="Regular customers who are due" table=${tables.customers} columns=${customers}
          view="trade_customers" kind="sales"
          lack="No customer who reorders on a rhythm is due. They are found in a sales file with a customer column." />
      </div>
    </section>`;
}

const fileName = (path) => path.split(/[\\/]/).at(-1);

function DataNotes({ run, tables }) {
  const columns = [
    ["Kind", (row) => capitalised(row.kind)],
    ["File", (row) => fileName(row.file), "long"],
    ["Data up to", (row) => isoDate(row.last_date), "date"],
    ["Loaded", (row) => moment(row.loaded_at)],
  ];
  return html`
    <section id="data">
      <h2>Data and assumptions</h2>
      <div class="panels">
        <${Card} title="What this run assumed"><${Sentences} of=${run.assumptions} /><//>
        <${TableCard} title="The latest file of each kind" table=${tables.inputs} columns=${columns} view="loads" />
      </div>
      <p class="note">
        Run ${run.run_id}, planned on ${moment(run.planned_at)}. ${!run.currency && "Money is in the currency of your files. "}
        Made with Preact and uPlot (MIT licence) and htm (Apache licence 2.0).
      </p>
    </section>`;
}

const SideSections = ({ run, tables }) =>
  [Expiry, Overrides, Suppliers, Locations, DataNotes].map((Section) => html`<${Section} run=${run} tables=${tables} />`);
