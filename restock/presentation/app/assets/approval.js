// Approving: what would be ordered, then the numbered orders and their documents.

// Edits, readings of the grid and approvals share this, so that none overtakes another.
const ordering = queue();
const CAUTIONS_SHOWN = 8;

const orderWorth = ({ value, units, uncosted }) =>
  worth(value, units) + (isKnown(value) && uncosted ? ` (${counted(uncosted, "line")} without a cost)` : "");

function gapText({ gap, minimum, location: place, is_priced: isPriced }, withPlace) {
  const words = !gap ? `Meets the minimum of ${money(minimum)}`
    : `${isPriced ? "" : "Up to "}${money(gap)} short of the minimum of ${money(minimum)}`;
  return withPlace ? `${words} for ${place}` : words;
}

function Documents({ order }) {
  const [error, setError] = useState();
  const download = async (ending) => {
    const name = `${order.order_code}.${ending}`;
    try {
      await call("document", { name });
      setError();
      element("a", { href: address(`/document/${name}`), download: name }).click();
    } catch (refusal) {
      setError(refusal);
    }
  };
  const kinds = { pdf: "PDF", xlsx: "Excel", ...(order.supply === "buy" ? { eml: "Email" } : {}) };
  return html`
    <span class="buttons">${Object.entries(kinds).map(([ending, words]) => html`
      <button class="small" aria-label="${words} of ${order.order_code}" onClick=${() => download(ending)}>${words}</button>`)}
    </span>
    <${Problem} error=${error} />`;
}

function Approved({ orders, warnings }) {
  const columns = [
    ["Order", (order) => html`<b>${order.order_code}</b>`, "date"],
    ["From", (order) => supplierName(order.supplier), "long"],
    ["For", (order) => order.location, "long"],
    ["Value", (order) => money(order.value), "n"],
    ["Download", (order) => html`<${Documents} order=${order} />`],
  ];
  return html`
    <p class="clear" role="status"><b>Approved, and counted as on order.</b> Nothing has been sent: download each order, and send it.</p>
    <${Table} label="Approved orders" columns=${columns} rows=${orders} />
    ${warnings.length > 0 && html`<div class="warnings"><${Sentences} of=${warnings} /></div>`}`;
}

function Confirmation({ total, withPlace }) {
  const doubts = [
    total.held > 0 && `${counted(total.held, "line")} to review will be left out.`,
    ...total.minimums.filter((one) => one.gap).map((one) => `${supplierName(one.supplier)}: ${gapText(one, withPlace)}.`),
    ...total.cautions.map((row) => `${row.item}, ${exact(row.quantity)}: ${cautionsOf(row).join("; ")}.`),
  ].filter(Boolean);
  const more = doubts.length > CAUTIONS_SHOWN ? [`And ${whole(doubts.length - CAUTIONS_SHOWN)} more.`] : [];
  return html`
    <${Facts} of=${{ Total: orderWorth(total), Lines: whole(total.lines), Orders: whole(total.orders), "Set by you": whole(total.edited) }} />
    ${doubts.length > 0 && html`<div class="warnings"><${Sentences} of=${[...doubts.slice(0, CAUTIONS_SHOWN), ...more]} /></div>`}`;
}

// The figures stay as first shown. If they no longer hold, the server refuses, and they are read again.
function Approval({ which, title, withPlace, onClose }) {
  const [told, setTold] = useState();
  const action = useAction();
  const refusal = useRef();
  refusal.current = action.error ?? refusal.current;
  const { data: total, error, isBehind } = useData(() => ordering(() => call("approval", which)), [refusal.current]);
  const approve = () => action.start("approve", { ...which, token: total.token }, setTold);
  return html`
    <${Dialog} id="approval" title=${title} onClose=${onClose}>
      ${told ? html`<${Approved} ...${told} />` : total ? html`
        <${Confirmation} total=${total} withPlace=${withPlace} />
        <${Outcome} action=${action} />
        <form class="actions" onSubmit=${submitting(action, approve)}>
          <${Submit} disabled=${!total.lines || isBehind}>Approve ${counted(total.orders, "order")}<//>
        </form>` : html`<${Waiting} error=${error} />`}
    <//>`;
}
