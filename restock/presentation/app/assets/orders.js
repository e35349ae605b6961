// Each supplier's order as a grid.

const GRID_ROWS = 50;

const orderName = ({ view, supplier }) => (view === "transfers" ? `Transfers from ${supplier}` : supplierName(supplier));

// The rows and total of one order, kept up to date as quantities are saved.
function useSheet(query) {
  const [sheet, setSheet] = useState();
  const [error, setError] = useState();
  const waiting = useRef(new Map());
  useLayoutEffect(() => {
    let isWanted = true;
    ordering(() => isWanted && call("order", query).then((answer) => isWanted && setSheet(answer), setError));
    return () => { isWanted = false; };
  }, [JSON.stringify(query), desk.version]);
  const save = (row, quantity) => {
    const [key, edit] = [rowKey(row), { ...routeOf(row), quantity, advised: row.advised, run_id: sheet.run_id }];
    waiting.current.set(key, edit);
    return ordering(async () => {
      if (waiting.current.get(key) !== edit) return;
      try {
        const saved = await call("edit", edit, { keepalive: true });
        const replaced = (rows) => rows.map((other) => (rowKey(other) === key ? saved.row : other));
        setSheet((before) => ({ ...before, total: saved.total, rows: replaced(before.rows) }));
        setError();
      } catch (refusal) {
        setError(failure(`${row.item} was not saved. ${refusal.cause}`, refusal.remedy));
      }
    });
  };
  return { sheet, error, save, refuse: setError };
}

const GridKeys = () => html`
  <p class="note keys">
    <span><kbd>↑</kbd><kbd>↓</kbd> move</span><span><kbd>+</kbd><kbd>−</kbd> a pack</span>
    <span><kbd>Esc</kbd> back to the advice</span><span><kbd>i</kbd> open the item</span>
    <span><kbd>Ctrl</kbd><kbd>Enter</kbd> approve</span><span>Saved as you type.</span>
  </p>`;

function OrderGrid({ run, which, find = "", onTotal, approve }) {
  const [query, setQuery] = useState({ search: find, everything: false, limit: GRID_ROWS });
  const [focused, setFocused] = useState();
  const { sheet, error, ...editing } = useSheet({ ...which, ...query });
  useEffect(() => { if (sheet) onTotal(sheet.total); }, [sheet?.total]);
  if (!sheet) return html`<${Waiting} error=${error} />`;
  const { rows, total, count, idle } = sheet;
  const withPlace = run.totals.locations > 1;
  const places = new Set(rows.map((row) => row.location));
  const current = rows.find((row) => rowKey(row) === focused);
  browsing.rows = rows;
  const keyDown = ({ key, ctrlKey, metaKey }) => key === "Enter" && (ctrlKey || metaKey) && total.lines && approve();
  return html`
    <div class="order sheet" onKeyDown=${keyDown}>
      <header>
        <div>
          <h2>${orderName(which)}</h2>
          <p id="order-lines" class="quiet">${[
            counted(total.lines, "line") + (withPlace && places.size === 1 ? ` for ${rows[0].location}` : ""),
            total.held > 0 && `${whole(total.held)} to review`,
            total.approved > 0 && `${whole(total.approved)} approved`,
          ].filter(Boolean).join(" · ")}</p>
        </div>
        <input id="find" type="search" aria-label="Find or add an item" placeholder="Find or add an item" value=${query.search}
          onInput=${({ target }) => setQuery({ ...query, search: target.value })} />
        <div class="sum" role="status">
          <p id="order-total">${orderWorth(total)}</p>
          ${total.minimums.map((one) => html`<p class="gap ${one.gap ? "lower" : "quiet"}">${gapText(one, places.size > 1)}</p>`)}
        </div>
        <button id="approve" class="primary" disabled=${!total.lines} onClick=${approve}>Approve…</button>
      </header>
      <div class="scroll"><table id="grid">
        <thead><tr>
          <th scope="col">Item</th>
          ${["On hand", "On order", "Expected demand", "Advice", "Order", "Value", "Service level"].map((title, place) =>
            html`<th scope="col" class=${place === 1 || place === 2 ? "n minor" : "n"}>${title}</th>`)}
        </tr></thead>
        <tbody>${rows.map((row) => html`
          <${OrderRow} key=${rowKey(row)} row=${row} runId=${sheet.run_id} withPlace=${places.size > 1} ...${editing}
            onFocus=${() => setFocused(rowKey(row))} />`)}
        </tbody>
      </table></div>
      ${!rows.length && query.search && html`<p class="actions note">No item of this order matches.</p>`}
      <div class="actions">
        ${count > rows.length && html`
          <button onClick=${() => setQuery({ ...query, limit: query.limit * 4 })}>Show more (${whole(count - rows.length)} left)</button>`}
        ${idle > 0 && !query.everything && html`
          <button onClick=${() => setQuery({ ...query, everything: true })}>Show ${counted(idle, "line")} with nothing to order</button>`}
      </div>
      <footer>
        <${Problem} error=${error} />
        ${current && html`<p><b>${current.item}:</b> ${localised(current.reason)}</p>`}
        <${GridKeys} />
      </footer>
    </div>`;
}

const isSameOrder = (one, other) => one.view === other.view && one.supplier === other.supplier;

const OrderList = ({ orders, which }) => html`
  <nav class="order-list" aria-label="Suppliers">${orders.map((order) => html`
    <a href=${href({ page: "orders", view: order.view, supplier: order.supplier })}
      aria-current=${isSameOrder(order, which) ? "true" : null}>
      <b>${orderName(order)}</b>
      <span>${[
        order.lines > 0 && `${counted(order.lines, "line")} · ${worth(order.value, order.units)}`,
        !order.lines && !order.held && (order.approved ? "✓ Approved" : "Nothing to order"),
      ]}${order.held > 0 && html`<${Flag}>${whole(order.held)} to review<//>`}</span>
    </a>`)}
  </nav>`;

function OrdersPage({ run, route }) {
  const { data, error } = useData(() => ordering(() => call("orders")), [desk.version]);
  const [edited, setEdited] = useState({});
  const [approving, setApproving] = useState();
  const first = data?.find((order) => order.view === (route.view ?? order.view));
  const which = isKnown(route.supplier) ? { view: route.view ?? "orders", supplier: route.supplier }
    : first && { view: first.view, supplier: first.supplier };
  // A new plan may put another supplier first, and must not swap the grid under the buyer's hands.
  useEffect(() => { if (which && !isKnown(route.supplier)) amend(which); });
  if (!data) return html`<section><${Waiting} error=${error} /></section>`;
  const totals = edited.data === data ? edited.totals : {};
  const keyOf = ({ view, supplier }) => JSON.stringify([view, supplier]);
  const orders = data.map((order) => ({ ...order, ...totals[keyOf(order)] }));
  const open = orders.filter((order) => order.lines);
  return html`
    <section id="orders">
      <div class="title">
        <h1>Orders for ${isoDate(run.order_on, "W d M")}</h1>
        ${open.length > 1 && html`
          <button id="approve-all" onClick=${() => setApproving({ which: {}, title: "Approve every order" })}>Approve all…</button>`}
      </div>
      ${which ? html`
        <div class="desk">
          <${OrderList} orders=${orders} which=${which} />
          <${OrderGrid} key=${keyOf(which)} run=${run} which=${which} find=${route.find}
            onTotal=${(total) => setEdited({ data, totals: { ...totals, [keyOf(which)]: total } })}
            approve=${() => setApproving({ which, title: `Approve: ${orderName(which)}` })} />
        </div>` : run.totals.decided ? html`<p class="clear"><b>Nothing needs ordering today.</b> To order an item all the same, open it under <a href="#items">Items</a>.</p>`
        : html`<${Missing} kind="stock">Quantities to order need a stock file.<//>`}
      ${approving && html`<${Approval} ...${approving} withPlace=${run.totals.locations > 1} onClose=${() => setApproving()} />`}
    </section>`;
}
