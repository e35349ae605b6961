// The view of one line. It has an address, so it can be bookmarked and works with the back button.

function facts(line) {
  const known = (value, format) => isKnown(value) && format(value);
  const days = (length) => counted(length, "day");
  return {
    "Value": line.order_quantity > 0 && known(line.order_value, money),
    "Lands": line.order_quantity > 0 && isoDate(line.expected_on, "w d m"),
    "Service level": promised(line.service_level),
    "Fill rate": promised(line.fill_rate),
    "Runs out before delivery": known(line.stockout_risk, (share) => percent(share, 0)),
    "Reorder at": line.reorder_point >= 0 && exact(line.reorder_point),
    "Up to": exact(line.order_up_to),
    "Excess": known(line.excess, about),
    "Will expire": known(line.expiring_units, (units) => `about ${about(units)}, from ${isoDate(line.expires_on, "d m")}`),
    "Waste from this order": line.expected_waste > 0 && about(line.expected_waste),
    "Lead time": days(line.lead_time_days),
    "Supplier on time": known(line.supplier_on_time, PERCENTS[0]),
    "Ordered": line.review_days ? `every ${days(line.review_days)}` : "at any time",
    "In stock, last year": known(line.in_stock_share, (share) => percent(share, 0)),
    "Sales lost": known(line.lost_units, (units) =>
      `about ${counted(units, "unit")}${isKnown(line.lost_value) ? `, ${roundMoney(line.lost_value)}` : ""}`),
    "Overrides beat the forecast": known(line.overrides_judged, (all) => `${whole(line.overrides_won)} of ${whole(all)}`),
    "Last plan": line.cause && `${exact(line.previous_quantity)} (${CAUSES[line.cause] ?? line.cause})`,
  };
}

const Facts = ({ of }) => html`
  <dl class="facts">${Object.entries(of).map(([name, value]) =>
    value && html`<div><dt>${name}</dt><dd>${value}</dd></div>`)}</dl>`;

function Workings({ rows }) {
  const row = ([words, amount, isTotal], position) => html`
    <tr class=${isTotal ? "total" : ""}>
      <td>${localised(words)}</td>
      <td class="n">${isTotal || !position ? "" : amount < 0 ? "− " : "+ "}${exact(Math.abs(amount))}</td>
    </tr>`;
  return html`<table class="workings"><tbody>${rows.map(row)}</tbody></table>`;
}

function SalesFigure({ axes, sales }) {
  const [chosen, setScale] = useState(0);
  const scale = Math.min(chosen, axes.length - 1);
  return html`
    <figure id="sales" class="whole">
      <figcaption>
        <h3>Sales and forecast</h3>
        <span class="buttons">${axes.length > 1 && axes.map(({ name }, index) => html`
          <button aria-pressed=${String(index === scale)} onClick=${() => setScale(index)}>By ${name}</button>`)}
        </span>
      </figcaption>
      <${Chart} draw=${(box) => drawSales(box, axes[scale], sales[scale])} of=${[sales, scale]} />
    </figure>`;
}

// The finest scale shows each holiday and promotion on its own days.
const PartsFigure = ({ axis, sales }) => html`
  <figure id="parts">
    <figcaption><h3>What makes up the forecast</h3></figcaption>
    ${Object.keys(sales.parts).length > 0
      ? html`<${Chart} draw=${(box) => drawParts(box, axis, sales)} of=${[sales]} />`
      : html`<p class="note">No season, holiday or promotion bears on the next ${counted(axis.ahead.length, axis.name)}.</p>`}
  </figure>`;

function StockFigure({ line, stock }) {
  const without = line.policy === "newsvendor"
    ? "It is perishable, so no stock is carried from one delivery to the next."
    : "A stock file, with the columns item and on_hand, would fill this.";
  return html`
    <figure id="stock">
      <figcaption><h3>Projected stock</h3></figcaption>
      ${stock ? html`<${Chart} draw=${(box) => drawStock(box, stock, line)} of=${[stock]} />`
        : html`<${Missing}>${without}<//>`}
    </figure>`;
}

function Detail({ line, detail, axes }) {
  if (!detail) {
    return html`<${Missing}>${source.isLive ? "The sales behind this line are no longer loaded. Plan again."
      : html`This line is not among those charted. For its workings: <code>restock explain ITEM</code>`}<//>`;
  }
  return html`
    ${!detail.agrees && html`
      <${Missing}>Worked out again, this line gets other figures, so two charts are left out. Plan again.<//>`}
    <div class="panels">
      ${detail.supplies > 0 && html`<p class="note whole">
        This is a depot: its sales, stock and demand below include the locations that it supplies.</p>`}
      <${SalesFigure} axes=${axes} sales=${detail.sales} />
      ${detail.agrees && html`
        <${StockFigure} line=${line} stock=${detail.stock} />
        <figure id="demand">
          <figcaption><h3>Demand in ${localised(detail.window)}</h3></figcaption>
          <${Chart} draw=${(box) => drawDemand(box, detail.demand, detail.supplies > 0)} of=${[detail]} />
        </figure>`}
      <${PartsFigure} axis=${axes.at(-1)} sales=${detail.sales.at(-1)} />
      <div id="workings"><h3>How it adds up</h3><${Workings} rows=${detail.workings} /></div>
    </div>`;
}

// `Tools` is a component for what can be done to the line, where anything can.
function Item({ run, route: { item, at }, Tools }) {
  const { data, error } = useData(() => source.line(item, at), [item, at, run]);
  const { line, detail } = data ?? {};
  const from = detail?.source ?? line?.supplier;
  const where = line && [
    run.totals.locations > 1 && line.location, from && `from ${from}`,
    line.abc && `class ${line.abc}`, `${line.method} method`, `${line.policy} policy`,
  ];
  const position = browsing.rows.findIndex((row) => row.item === item && row.location === at);
  const step = (id, move, arrow) => {
    const next = position >= 0 && browsing.rows[position + move];
    return html`<button id=${id} aria-label="${capitalised(id)} line" disabled=${!next}
      onClick=${() => amend({ item: next.item, at: next.location })}>${arrow}</button>`;
  };
  const close = () => amend({ item: null, at: null });
  return html`
    <${Modal} id="item" onClose=${close}>
      <header>
        <div>
          <h2 id="item-title">${line ? [line.item, line.description].filter(Boolean).join(" · ") : item}</h2>
          <p class="quiet">${where?.filter(Boolean).join(" · ")}</p>
        </div>
        <div class="buttons">
          ${step("previous", -1, "←")}${step("next", 1, "→")}
          <button id="close" autofocus onClick=${close}>Close</button>
        </div>
      </header>
      ${line ? html`
        <p id="item-reason" class="reason">${localised(line.reason)}</p>
        <${Facts} of=${facts(line)} />
        ${Tools && html`<${Tools} key=${JSON.stringify([line.item, line.location])} run=${run} ...${data} />`}
        <${Detail} ...${data} />` : html`<${Waiting} error=${error} />`}
    <//>`;
}
