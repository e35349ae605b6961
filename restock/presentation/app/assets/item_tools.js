// What can be done with one item: try other settings, and tell restock what it cannot know.

const spanText = (row) => `${isoDate(row.start)} to ${isoDate(row.end)}${row.location ? ` at ${row.location}` : ""}`;
const joined = (...parts) => parts.filter(Boolean).join(", ");

// Each entry's words, and the row by which to remove it.
const entryList = ({ promotions, overrides, items }) => [
  ...promotions.map((row) => ({
    kind: "promotions",
    row,
    words: joined(`Promotion, ${spanText(row)}`, row.kind, isKnown(row.discount) && `${shortPercent(row.discount)} off`,
      isKnown(row.uplift) && `sales ${row.uplift < 0 ? "down" : "up"} ${shortPercent(Math.abs(row.uplift))}`),
  })),
  ...overrides.map((row) => ({
    kind: "overrides",
    row,
    words: joined(`Override, ${spanText(row)}`, isKnown(row.quantity) ? counted(row.quantity, "unit") : "set aside", row.note),
  })),
  ...items.flatMap(({ item, replaced_by: successor, last_sale_on: last }) => [
    successor && { kind: "items", row: { item, replaced_by: successor }, words: `Replaced by ${successor}` },
    last && { kind: "items", row: { item, last_sale_on: last }, words: `Last sold on ${isoDate(last)}` },
  ]).filter(Boolean),
];

const entered = (told) => [told.planned ? "The plan is up to date." : "Plan again to see its effect.", ...told.warnings];

const Entries = ({ entries, withItem, then = (told) => notify(["Removed.", ...entered(told)]) }) => html`
  <ul class="entries">${entryList(entries).map(({ kind, row, words }) => html`
    <li key=${JSON.stringify(row)}>
      <span>${withItem && html`<b>${row.item}</b> `}${words}</span>
      <${ActionButton} style="small" name="enter" given=${{ kind, row, remove: true }} then=${then} label="Remove: ${words}">Remove<//>
    </li>`)}
  </ul>`;

function WhatIf({ line }) {
  const answers = useAnswers({ service_level: "", lead_time: "", review: "" });
  const [settings, setSettings] = useState();
  const { data, error, isBehind } = useData(
    () => settings && call("what-if", { item: line.item, location: line.location, settings }),
    [settings, line],
  );
  const columns = [
    ["Advice", (row, index) => (index ? "What if" : "Now")],
    ["Order", (row) => exact(row.order_quantity), "n"],
    ["Up to", (row) => exact(row.order_up_to), "n"],
    ["Safety stock", (row) => about(row.safety_stock), "n"],
    ["Service level", (row) => promised(row.service_level), "n"],
    ["Fill rate", (row) => promised(row.fill_rate), "n"],
  ];
  const submit = (event) => { event.preventDefault(); setSettings(answers.changed()); };
  return html`
    <form class="stack" onSubmit=${submit}>
      <div class="fields row">
        <${Field} label="Service level" ...${answers.measured("service_level", "%")} />
        <${Field} label="Delivery takes" ...${answers.measured("lead_time", "days")} />
        <${Field} label="Order every" ...${answers.measured("review", "days")} />
        <button class="primary">Work it out</button>
      </div>
      ${isBehind ? html`<${Progress} job=${{ step: "Working it out" }} />` : html`<${Problem} error=${error} />`}
      ${data && !isBehind && html`
        <div id="tried" class="panels">
          <div>
            <${Table} label="Now and what if" columns=${columns} rows=${[data.now, data.tried]} rowClass=${(row, index) => (index ? "total" : "")} />
            <p class="note">Nothing is changed. The what-if is before supplier minimums and any budget.</p>
          </div>
          <${Workings} rows=${data.workings} />
        </div>`}
    </form>`;
}

const fraction = (text = "") => (text.trim() ? Number((numberIn(text) / 100).toFixed(8)) : null);

const Span = ({ bind, pick, places }) => html`
  <${Field} label="First day" type="date" required ...${bind("start")} />
  <${Field} label="Last day" type="date" required ...${bind("end")} />
  ${places.length > 0 && html`<${Select} label="Where" options=${places} ...${pick("location")} />`}`;

// `row` turns the fields' text into a row of the `kind`.
const ENTRY_FORMS = {
  Promotion: {
    kind: "promotions",
    note: "Leave the rise empty, and restock learns it from your past promotions.",
    fields: (form) => html`
      <${Span} ...${form} />
      <${Field} label="Discount" unit="%" ...${form.bind("discount")} />
      <${Field} label="Sales rise by" unit="%" ...${form.bind("uplift")} />
      <${Field} label="Kind" placeholder="Leaflet" ...${form.bind("kind")} />`,
    row: (values) => ({ ...values, discount: fraction(values.discount), uplift: fraction(values.uplift) }),
  },
  Override: {
    kind: "overrides",
    note: "Your own figure for all the demand in those days. For past days, leave it empty to have them ignored.",
    fields: (form) => html`
      <${Span} ...${form} />
      <${Field} label="Total demand" unit="units" ...${form.bind("quantity")} />
      <${Field} label="Note" style="broad" ...${form.bind("note")} />`,
    row: (values) => ({ ...values, quantity: numberIn(values.quantity ?? "") }),
  },
  Successor: {
    kind: "items",
    note: "Its sales, stock and open orders will count as the successor's, and it is no longer bought.",
    fields: ({ bind }) => html`<${Field} label="Code of the item that replaces it" style="broad" required ...${bind("replaced_by")} />`,
  },
  "End date": {
    kind: "items",
    note: "Nothing is bought for the days after it, at any location.",
    fields: ({ bind }) => html`<${Field} label="Last day of sale" type="date" required ...${bind("last_sale_on")} />`,
  },
};

function EntryForm({ of: { kind, note, fields, row = (values) => values }, line, places, onSaved }) {
  const [form, action] = [useFields({}), useAction()];
  const save = () => action.start("enter", { kind, row: { item: line.item, ...row(form.values) } }, onSaved);
  return html`
    <form class="stack" onSubmit=${submitting(action, save)}>
      <div class="fields row">${fields({ ...form, places })}<${Submit}>Save<//></div>
      <p class="note">${note}</p>
      <${Outcome} action=${action} />
    </form>`;
}

function ItemTools({ run, line }) {
  const [tool, setTool] = useState();
  const [said, setSaid] = useState();
  const { data: entries } = useCall("entries", { item: line.item });
  const places = run.totals.locations > 1 ? [["", "All locations"], [line.location, line.location]] : [];
  const saved = (told) => {
    setTool();
    setSaid(["Saved.", ...entered(told)]);
  };
  const choose = (name) => {
    setTool(name === tool ? undefined : name);
    setSaid();
  };
  const orderHref = href({ page: "orders", view: "orders", supplier: line.supplier ?? "", find: line.item });
  return html`
    <div id="tools" class="stack">
      <div class="actions">
        ${["What if", ...Object.keys(ENTRY_FORMS)].map((name) => html`
          <button aria-pressed=${String(name === tool)} onClick=${() => choose(name)}>${name}</button>`)}
        ${line.supply === "buy" && currentRoute().page !== "orders" && html`<a class="onward" href=${orderHref}>Change its order</a>`}
      </div>
      ${tool && html`<div class="tool">${tool === "What if" ? html`<${WhatIf} line=${line} />`
        : html`<${EntryForm} key=${tool} of=${ENTRY_FORMS[tool]} line=${line} places=${places} onSaved=${saved} />`}</div>`}
      ${said && html`<p class="clear" role="status">${said.join(" ")}</p>`}
      ${entries && entryList(entries).length > 0 && html`
        <${Entries} entries=${entries} then=${(told) => setSaid(["Removed.", ...entered(told)])} />`}
    </div>`;
}
