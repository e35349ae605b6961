// One row of an order: its quantity, which is saved as it is typed, and the service that it gives.

const routeOf = ({ item, location, source: from }) => ({ item, location, source: from });
const rowKey = (row) => JSON.stringify(routeOf(row));

const CAUTIONS = {
  broken_pack: (row) => `not whole packs of ${exact(row.pack_size)}`,
  under_minimum: (row) => `under the minimum of ${exact(row.min_order)}`,
  far_above: (row) => `${whole(row.quantity / row.advised)} times the advice`,
};
const cautionsOf = (row) => row.cautions.map((name) => CAUTIONS[name](row));

function Service({ row, runId }) {
  const isAdvised = row.quantity === row.advised || !isKnown(row.quantity);
  const { data, error, isBehind } = useData(
    () => (isAdvised ? row.service_level : call("service", { ...routeOf(row), quantity: row.quantity })),
    [row.quantity, row.service_level, isAdvised, runId],
  );
  if (isBehind) return html`<span class="quiet">…</span>`;
  return html`<span class=${data < row.service_level - 0.0005 && isKnown(data) ? "lower" : ""} title=${error?.cause}>${promised(data)}</span>`;
}

function moveFocus(input, move) {
  const inputs = [...input.closest("table").querySelectorAll("input")];
  inputs[Math.min(Math.max(inputs.indexOf(input) + move, 0), inputs.length - 1)].focus();
}

// `save(row, quantity)` keeps a quantity; null goes back to the advice. `refuse` is given an error.
function Quantity({ row, save, refuse, onFocus }) {
  const [text, setText] = useState(null);
  const onEntry = useRef(null);
  const saving = useRef(0);
  const keep = async (shown, quantity) => {
    setText(shown);
    const turn = ++saving.current;
    await save(row, quantity);
    if (turn === saving.current && !Number.isNaN(parseNumber(shown || "0"))) saving.current = 0;
  };
  // Once it is saved, the stored quantity shows again if another window changes it.
  const isTyping = text !== null && (saving.current > 0 || parseNumber(text || "0") === row.quantity);
  const typed = ({ target: { value } }) => {
    const quantity = value.trim() ? parseNumber(value) : 0;
    if (quantity >= 0) return keep(value, quantity);
    // What was typed on the way to a slip must not be ordered.
    return keep(value, onEntry.current).then(() => refuse(quantity < 0 ? failure("A quantity cannot be negative.") : notANumber(value)));
  };
  const step = (packs) => {
    const [pack, now] = [row.pack_size || 1, (isTyping ? parseNumber(text) : row.quantity) || 0];
    const rounded = packs > 0 ? Math.floor(now / pack + 1e-9) : Math.ceil(now / pack - 1e-9);
    const quantity = Number((Math.max(rounded + packs, 0) * pack).toFixed(6));
    keep(typable(quantity), quantity);
  };
  const keyDown = (event) => {
    const move = { ArrowDown: 1, ArrowUp: -1, PageDown: 10, PageUp: -10, Enter: event.shiftKey ? -1 : 1 }[event.key];
    const act = move ? () => moveFocus(event.target, move) : {
      "+": () => step(1),
      "-": () => step(-1),
      Escape: () => keep(typable(row.advised ?? 0), null),
      i: () => { location.hash = lineHref(row.item, row.location); },
    }[event.key];
    if (!act || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    act();
  };
  const entered = ({ target }) => {
    onEntry.current = row.typed;
    target.select();
    onFocus();
  };
  const left = () => Number.isNaN(parseNumber(text || "0")) && setText(null);
  const stored = isKnown(row.quantity) ? typable(row.quantity) : "";
  return html`
    <input class="quantity" inputmode="decimal" autocomplete="off" aria-label="Order of ${row.item} for ${row.location}"
      value=${isTyping ? text : stored} aria-invalid=${String(isTyping && Number.isNaN(parseNumber(text || "0")))}
      onInput=${typed} onKeyDown=${keyDown} onFocus=${entered} onBlur=${left} />`;
}

function OrderRow({ row, runId, withPlace, ...editing }) {
  const isEdited = isKnown(row.typed) && !row.approved_in;
  const remarks = [
    ...cautionsOf(row),
    isEdited && row.advised_then !== row.advised && `advice was ${exact(row.advised_then)} when you typed this`,
  ].filter(Boolean);
  const flags = flagsOf(row).filter((flag) => flag !== "review" || row.is_held);
  return html`
    <tr class=${row.approved_in ? "approved" : row.is_held ? "held" : isEdited ? "edited" : ""}>
      <td class="name">
        <${Named} row=${row} withPlace=${withPlace} tabIndex=${row.approved_in ? null : -1} /><${Flags} names=${flags} />
        ${row.is_held && html`<p class="remark">Left out until you accept or change it. ${localised(row.reason)}</p>`}
        ${remarks.length > 0 && html`<p class="remark">${capitalised(remarks.join("; "))}.</p>`}
      </td>
      <td class="n">${exact(row.on_hand)}</td>
      <td class="n minor">${exact(row.on_order)}</td>
      <td class="n minor">${about(row.demand_mean)}</td>
      <td class="n">${exact(row.advised)}</td>
      <td class="n">
        ${row.approved_in ? html`<b>${exact(row.quantity)}</b><p class="note">${row.approved_in}</p>`
          : html`<${Quantity} row=${row} ...${editing} />`}
        ${row.is_held && html`<p><button class="small" aria-label="Accept ${row.item} for ${row.location}"
          onClick=${({ target }) => { target.closest("td").querySelector("input").focus(); editing.save(row, row.advised); }}>Accept</button></p>`}
      </td>
      <td class="n value">${money(row.value)}</td>
      <td class="n service"><${Service} row=${row} runId=${runId} /></td>
    </tr>`;
}
