// Approved orders: their documents, and receiving or cancelling them.

const STATUSES = {
  open: "Awaited",
  part_received: "Partly received",
  received: "Received",
  cancelled: "Cancelled",
  listed: "In your orders file",
};

function Booking({ verb, order, lines, onDone }) {
  const open = lines.filter((line) => line.outstanding > 0);
  const fields = useFields(Object.fromEntries(open.map((line, place) => [place, typable(line.outstanding)])));
  const action = useAction();
  const book = () => action.start(verb, {
    order,
    on: fields.values.on,
    seen: Object.fromEntries(lines.map((line) => [line.item, line.outstanding])),
    quantities: Object.fromEntries(open.map((line, place) => [line.item, numberIn(fields.values[place]) ?? 0])),
  }, (told) => { tell(told); onDone(); });
  const heading = verb === "receive" ? "Arrived" : "To cancel";
  const columns = [
    ["Item", (line) => html`<b>${line.item}</b> ${line.description}`, "name"],
    ["Ordered", (line) => exact(line.quantity), "n"],
    ["Open", (line) => exact(line.outstanding), "n"],
    [heading, (line, place) => html`
      <input class="quantity" inputmode="decimal" autocomplete="off" aria-label="${heading}: ${line.item}" ...${fields.bind(place)} />`, "n"],
  ];
  return html`
    <form class="stack" onSubmit=${submitting(action, book)}>
      <${Table} label="Open lines" columns=${columns} rows=${open} />
      ${verb === "receive" ? html`<${Field} label="Day of delivery" type="date" hint="Left empty, today." ...${fields.bind("on")} />`
        : html`<p class="note">restock does not tell the supplier. What is left stays on order.</p>`}
      <${Outcome} action=${action} />
      <div class="actions"><${Submit}>${verb === "receive" ? "Record the delivery" : "Cancel these quantities"}<//></div>
    </form>`;
}

function BookingDialog({ verb, order, onClose }) {
  const { data, error } = useData(() => call("delivery", { order }), [order]);
  return html`
    <${Dialog} id="booking" title="${capitalised(verb)} ${order}" onClose=${onClose}>
      ${data ? html`<${Booking} verb=${verb} order=${order} lines=${data} onDone=${onClose} />` : html`<${Waiting} error=${error} />`}
    <//>`;
}

function DeliveriesPage({ run }) {
  const { data: orders, error } = useCall("deliveries");
  const [booking, setBooking] = useState();
  const isLate = (order) => order.outstanding > 0 && order.expected_on && order.expected_on < run.order_on;
  const button = (verb, order) => html`
    <button class="small" aria-label="${capitalised(verb)} ${order}" onClick=${() => setBooking({ verb, order })}>${capitalised(verb)}…</button>`;
  const columns = [
    ["Order", (order) => html`<b>${order.order_code}</b>`, "date"],
    ["From", (order) => html`${supplierName(order.supplier)}${run.totals.locations > 1 && html` <span class="quiet place">for ${order.location}</span>`}`, "name"],
    ["Lines", (order) => whole(order.lines), "n minor"],
    ["Value", (order) => money(order.value), "n"],
    ["Due", (order) => html`${isoDate(order.expected_on, "d m")}${isLate(order) && html`<${Flag}>late<//>`}`, "date"],
    ["Status", (order) => STATUSES[order.status]],
    ["Documents", (order) => order.status !== "cancelled" && html`<${Documents} key=${order.order_code} order=${order} />`],
    ["Record", (order) => order.outstanding > 0 && html`
      <span class="buttons">${button("receive", order.order_code)}${button("cancel", order.order_code)}</span>`],
  ];
  return html`
    <section id="deliveries">
      <h1>Deliveries</h1>
      ${!orders ? html`<${Waiting} error=${error} />` : orders.length
        ? html`<div class="card"><${Table} label="Approved orders" columns=${columns} rows=${orders} /></div>`
        : html`<p class="missing">The orders that you approve under <a href="#orders">Orders</a> are followed here.</p>`}
      ${run.tables.late.count > 0 && html`<h2>To chase</h2><${LateDeliveries} run=${run} table=${run.tables.late} />`}
      ${booking && html`<${BookingDialog} ...${booking} onClose=${() => setBooking()} />`}
    </section>`;
}
