// The evidence: the backtest, past nights' promises, and the price of service.

const firstIsTotal = (row, index) => (index ? "" : "total");
const PROMISED = ["Promised", (row) => percent(row.promised), "n"];
const ACHIEVED = ["Achieved", (row) => percent(row.achieved), "n"];
const FILL_RATE = ["Fill rate", (row) => percent(row.fill_rate), "n"];

function ServiceByKind({ scores }) {
  const lowest = Math.min(...scores.flatMap((row) => [row.achieved, row.promised]));
  const floor = Math.max(Math.floor((lowest - 0.05) * 10) / 10, 0);
  const at = (share) => `${(Math.max(share - floor, 0) / (1 - floor)) * 100}%`;
  const gauge = (row) => html`
    <div class="gauge" role="img"
      aria-label="Achieved: between ${percent(row.achieved_low)} and ${percent(row.achieved_high)}">
      <i class="range" style=${{ left: at(row.achieved_low), right: `calc(100% - ${at(row.achieved_high)})` }}></i>
      <i class="tick" style=${{ left: at(row.promised) }}></i>
      <i class="dot" style=${{ left: at(row.achieved) }}></i>
    </div>`;
  const columns = [
    ["Kind of item", (row) => capitalised(row.class)],
    ["Windows", (row) => whole(row.windows), "n"],
    PROMISED,
    ACHIEVED,
    [`${shortPercent(floor)} to ${shortPercent(1)}`, gauge],
  ];
  return html`
    <${Card} title="Promised against achieved service">
      <${Table} label="Service by kind of item" columns=${columns} rows=${scores}
        rowClass=${(row) => (row.class === "all" ? "total" : "")} />
      <p class="legend">
        <span class="key tick">Promised</span><span class="key dot">Achieved</span>
        <span class="key band">Its 95% interval</span>
      </p>
    <//>`;
}

function AgainstTheTextbook({ ours, textbook, replays }) {
  const levels = [
    ["Levels by", (row, index) => (index ? "Textbook" : "restock")],
    ACHIEVED,
    FILL_RATE,
    ["Units left", (row) => about(row.stock), "n"],
    ["Cost", (row) => twoPlaces(textbook.cost ? row.cost / textbook.cost : null), "n"],
  ];
  const policy = (row) =>
    `${row.method === "textbook" ? "Textbook" : "restock"} ${row.rule === "nightly" ? "orders" : "min/max"}`;
  const policies = [["Ordering by", policy], PROMISED, ACHIEVED, FILL_RATE, ["Units held", (row) => about(row.stock), "n"]];
  return html`
    <${Card} title="restock against the textbook rule">
      <${Table} label="Levels by method" columns=${levels} rows=${[ours, textbook]} rowClass=${firstIsTotal} />
      <p class="note">
        The textbook rule is mean + z × deviation × √window. Here z is set for your target; in the sentence above, for equal service. Cost weighs units left against units short; the textbook's is 1.
      </p>
      ${replays.length > 0 && html`
        <${Table} label="Policies replayed" columns=${policies} rows=${replays} rowClass=${firstIsTotal} />
        <p class="note">Every order replayed, with stock carried from one to the next. Units are averages for a line.</p>`}
    <//>`;
}

function drawRecord(box, record) {
  const days = record.map((night) => dayNumber(night.as_of));
  const column = (name) => record.map((night) => night[name]);
  const read = (k) => `${dateText(days[k])}: promised ${percent(record[k].promised)}, ` +
    `achieved ${percent(record[k].achieved)} of ${counted(record[k].windows, "window")}.`;
  drawChart(box, {
    data: [days, column("promised"), column("achieved")],
    series: [stroke(ORANGE, { dash: [6, 5] }), stroke(BLUE)],
    keys: { dashed: "Promised", line: "Achieved" },
    summary: `${counted(record.length, "night")} whose windows have closed.`,
    x: dateAxis(days[0], days.at(-1)),
    y: { range: (plot, low) => [Math.max(Math.min(low - 0.02, 0.8), 0), 1], values: labels(shortPercent) },
    read,
  });
}

function PastPromises({ record }) {
  const last = record.at(-1);
  return html`
    <figure id="record" class="card">
      <figcaption><h3>How past nights' promises fared</h3></figcaption>
      <p class="note">
        The levels of ${isoDate(last.as_of)} promised ${percent(last.promised)}, and covered ${percent(last.achieved)} of ${counted(last.windows, "window")}. A window with an empty shelf never counts as covered.
      </p>
      ${record.length > 1 && html`<${Chart} draw=${(box) => drawRecord(box, record)} of=${[record]} />`}
    </figure>`;
}

// `renew` is how to make a backtest: a command, or a button.
function Proof({ run, proof: { summary, scores, replays, record, method, obstacle }, renew }) {
  const by = (name) => scores.filter((row) => row.method === name);
  return html`
    <section id="proof">
      <h2>Proof on your own history</h2>
      ${summary ? html`
        <p class="reason">${localised(summary.headline)}</p>
        <p class="note">
          ${localised(summary.scope)} A window is one line's lead time plus review.
          ${summary.as_of !== run.as_of && html` This backtest used sales as of ${isoDate(summary.as_of)}; to renew it: ${renew}`}
        </p>
        <div class="panels">
          <${ServiceByKind} scores=${by(method)} />
          <${AgainstTheTextbook} ours=${by(method)[0]} textbook=${by("textbook")[0]} replays=${replays} />
        </div>` : html`
        <${Missing}>${obstacle ?? html`No backtest is stored. It replays your past sales, to show how the advice would have fared: ${renew}`}<//>`}
      ${record.length > 0 && html`<${PastPromises} record=${record} />`}
    </section>`;
}

function drawPrice(box, { now, points }, amount) {
  const targets = points.map(({ target }) => target);
  drawChart(box, {
    data: [targets.map((share) => share * 100), points.map(() => now.stock), points.map(({ stock }) => stock)],
    series: [stroke(ORANGE, { dash: [6, 5] }), stroke(BLUE, { points: { show: true, size: 7, fill: BLUE } })],
    keys: { line: "Stock at each service level", dashed: "Today's levels" },
    summary: `From ${amount(points[0].stock)} at ${shortPercent(targets[0])} to ` +
      `${amount(points.at(-1).stock)} at ${shortPercent(targets.at(-1))}.`,
    x: { range: [79.5, 100], incrs: [5], space: 30, values: labels((share) => shortPercent(share / 100)) },
    height: 280,
    read: (k) => `A ${shortPercent(targets[k])} service level takes ${amount(points[k].stock)}.`,
  });
}

function PriceCurve({ price }) {
  const measure = { unit_cost: "at cost", price: "at selling price", units: "in units" }[price.measure];
  const amount = price.measure === "units" ? whole : roundMoney;
  const columns = [
    ["Service level", (point) => shortPercent(point.target)],
    [`Stock ${measure}`, (point) => amount(point.stock), "n"],
    ["Against today", (point) => signed(point.stock - price.now.stock, amount), "n"],
    FILL_RATE,
  ];
  const choose = source.isLive ? html`<a href="#settings">Settings</a>` : html`<code>restock plan --service-level 97%</code>`;
  return html`
    <p class="note">
      The average stock held, ${measure}, if every line were kept at one service level. Today's levels mean <b>${amount(price.now.stock)}</b>. To choose: ${choose}
    </p>
    <div class="panels card">
      <figure id="curve"><${Chart} draw=${(box) => drawPrice(box, price, amount)} of=${[price]} /></figure>
      <div><${Table} label="Stock by service level" columns=${columns} rows=${price.points} /></div>
    </div>
    <p class="note">
      ${price.sampled < price.lines && `Worked out on a sample of ${whole(price.sampled)} of ${whole(price.lines)} lines, and scaled up. `}
      Perishable and inactive items are left out, and so are packs and minimum orders.
      ${price.unpriced > 0 && ` So are ${counted(price.unpriced, "line")} without a ${price.measure}.`}
    </p>
    ${price.measure !== "unit_cost" && html`
      <${Missing} kind="items">An items file with a unit_cost column would give this at cost.<//>`}`;
}

// `price` is undefined while it is being worked out.
const Price = ({ price, error }) => html`
  <section id="price">
    <h2>The price of service</h2>
    ${price === undefined ? html`<${Waiting} error=${error} />` : price ? html`<${PriceCurve} price=${price} />`
      : html`<${Missing}>Every item is perishable or inactive, so there is no standing stock to price.<//>`}
  </section>`;
