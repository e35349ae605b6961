// Adding files: what each holds, how it is read, and the lists from which to correct that.

const KIND_NAMES = { orders: "Purchase orders", stock: "Stock on hand", availability: "Days out of stock" };
const kindName = (kind) => KIND_NAMES[kind] ?? capitalised(kind);
const READING = {
  date_order: ["Dates", [["dmy", "Day, month, year"], ["mdy", "Month, day, year"], ["ymd", "Year, month, day"]]],
  decimal: ["Decimal mark", [["point", "Point: 1.5"], ["comma", "Comma: 1,5"]]],
  blanks: ["An empty cell under a date", [["zero", "Nothing sold"], ["unknown", "Not known"]]],
};

function cellText(value, type) {
  if (!isKnown(value)) return "";
  if (typeof value === "boolean") return value ? "yes" : "no";
  if (typeof value === "number") return type === "fraction" ? shortPercent(value) : exact(value);
  return ["date", "first_day", "last_day"].includes(type) ? isoDate(value.slice(0, 10)) : value;
}

// Each field, the column that is taken for it, and its first values as read.
function Reading({ use, kind, preview, change }) {
  const isRead = (field) => preview.rows.some((row) => isKnown(row[field]));
  const isShown = (field) => kind.needs.includes(field) || field in preview.columns || field in use.columns || isRead(field);
  const [shown, others] = [true, false].map((which) => kind.fields.filter((field) => isShown(field) === which));
  const column = (field) => ({
    value: use.columns[field] ?? preview.columns[field],
    options: [
      ...(field in preview.columns ? [] : [["", isRead(field) ? "From the file's layout" : "Choose a column"]]),
      ...[...new Set([...preview.headers, preview.columns[field]])].filter(Boolean).map((header) => [header, header]),
      ...(kind.needs.includes(field) ? [] : [["none", "Not in this file"]]),
    ],
    choose: (header) => header && change({ columns: { ...use.columns, [field]: header } }),
  });
  const asWritten = preview.headers.map((header, place) => [header || UNKNOWN, (cells) => cells[place], "date"]);
  return html`
    <div class="scroll"><table class="reading">
      <thead><tr>${shown.map((field) => html`
        <th scope="col" key=${field}><${Select} label=${capitalised(field)} ...${column(field)} /></th>`)}
      </tr></thead>
      <tbody>${preview.rows.map((row) => html`
        <tr>${shown.map((field) => html`<td>${cellText(row[field], kind.types[field])}</td>`)}</tr>`)}
      </tbody>
    </table></div>
    <${Problem} error=${preview.error} />
    ${preview.warnings.length > 0 && html`<div class="warnings"><${Sentences} of=${preview.warnings} /></div>`}
    <details open=${Boolean(preview.error)}>
      <summary>The file as written, other columns, dates and decimals</summary>
      <div class="stack">
        <${Table} label="${use.names[0]} as written" columns=${asWritten} rows=${preview.cells} />
        <div class="fields compact">
          ${Object.entries(READING).map(([name, [label, options]]) => html`
            <${Select} label=${label} value=${use[name]} options=${[["", "Find out"], ...options]}
              choose=${(value) => change({ [name]: value || null })} />`)}
          ${others.map((field) => html`<${Select} key=${field} label=${capitalised(field)} ...${column(field)} />`)}
        </div>
        ${preview.notes.length > 0 && html`<div class="note"><${Sentences} of=${preview.notes} /></div>`}
      </div>
    </details>`;
}

const forFile = ({ names, headers, id, ...choices }, name) => ({ ...choices, name });

function Upload({ use, kinds, change, remove }) {
  const asked = forFile(use, use.names[0]);
  const { data, error, isBehind } = useData(
    () => use.kind && call("preview", asked).then((preview) => ({ kind: kinds[use.kind], preview })),
    [JSON.stringify(asked)],
  );
  const title = use.names[0] + (use.names.length > 1 ? ` and ${whole(use.names.length - 1)} more like it` : "");
  const choices = [...(use.kind ? [] : [["", "Choose…"]]), ...Object.keys(kinds).map((kind) => [kind, kindName(kind)])];
  const sheets = data?.preview.sheets ?? [];
  return html`
    <article class="card upload ${isBehind ? "behind" : ""}" aria-busy=${String(Boolean(isBehind))}>
      <header>
        <h3>${title}</h3>
        <${Select} label="Holds" value=${use.kind} options=${choices} choose=${(kind) => change({ kind, columns: {} })} />
        ${sheets.length > 1 && html`
          <${Select} label="Sheet" value=${use.sheet} options=${[["", "Find out"], ...sheets.map((sheet) => [sheet, sheet])]}
            choose=${(sheet) => change({ sheet: sheet || null, columns: {} })} />`}
        <button type="button" aria-label="Remove ${title}" onClick=${remove}>Remove</button>
      </header>
      ${!use.kind ? html`<p class="warnings">restock cannot tell what this holds. Choose it from the list.</p>`
        : data ? html`<${Reading} use=${use} change=${change} ...${data} />` : html`<${Waiting} error=${error} />`}
    </article>`;
}

// Files with the same headings, such as one export a day, share a card.
function withUses(cards, uses) {
  const kept = withoutFile(cards, uses[0].name);
  for (const { name, ...use } of uses) {
    const id = JSON.stringify([use.kind, use.sheet, use.headers, use.headers.length ? null : name]);
    const alike = kept.find((card) => card.id === id);
    if (alike) alike.names.push(name);
    else kept.push({ ...use, id, names: [name] });
  }
  return kept;
}

const withoutFile = (cards, name) => cards
  .map((card) => ({ ...card, names: card.names.filter((other) => other !== name) }))
  .filter((card) => card.names.length);

async function sendFile(file) {
  const limit = desk.state.upload_limit;
  if (file.size > limit.bytes) throw failure(`${file.name} ${limit.cause}`, limit.remedy);
  return (await request(address("/upload", { name: file.name }), { method: "PUT", body: file })).name;
}

function DropZone({ add, isLarge }) {
  const [isOver, setOver] = useState(false);
  // A file that is dropped beside the zone would otherwise take the place of the page.
  useEvent("dragover", (event) => { event.preventDefault(); setOver(true); });
  useEvent("dragleave", () => setOver(false));
  useEvent("drop", (event) => { event.preventDefault(); setOver(false); add([...event.dataTransfer.files]); });
  const chosen = ({ target }) => { add([...target.files]); target.value = ""; };
  return html`
    <label class="drop ${isOver ? "over" : ""} ${isLarge ? "large" : ""}">
      <input id="files" class="unseen" type="file" multiple onChange=${chosen} />
      <b>Drop your files here, or <u>choose them</u></b>
      <span class="quiet">Spreadsheets or CSV, just as your till or ERP exports them. They stay on this computer.</span>
    </label>`;
}

const adding = queue();

// `stored` are the answers to ask about too, before the first plan.
function AddFiles({ kinds, names, stored }) {
  const [cards, setCards] = useState([]);
  const [refusals, setRefusals] = useState([]);
  const [left, setLeft] = useState(0);
  const [answers, action] = [useAnswers(stored ?? {}), useAction()];
  const take = (senders) => {
    setRefusals([]);
    setLeft((count) => count + senders.length);
    for (const send of senders) {
      adding(async () => call("guess", { name: await send() }))
        .then((uses) => setCards((before) => withUses(before, uses)), (error) => setRefusals((all) => [...all, error]))
        .finally(() => setLeft((count) => count - 1));
    }
  };
  useLayoutEffect(() => take(names.map((name) => () => name)), []);
  const remove = (card) => {
    const others = cards.filter((other) => other !== card);
    const unused = card.names.filter((name) => !others.some((other) => other.names.includes(name)));
    setCards(others);
    for (const name of unused) adding(() => call("discard-file", { name })).catch((error) => setRefusals([error]));
  };
  const loaded = ({ warnings }) => {
    setCards([]);
    notify(warnings, { stays: true });
    notify([`Loaded ${counted(new Set(cards.flatMap((card) => card.names)).size, "file")}, and planned.`]);
    location.hash = "#today";
  };
  const uses = cards.flatMap((card) => card.names.map((name) => forFile(card, name)));
  const load = () => action.start("load", { uses, answers: answers.changed() }, loaded);
  const lacks = (kind) => stored && !cards.some((card) => card.kind === kind);
  return html`
    <form class="stack" onSubmit=${submitting(action, load)}>
      <${DropZone} isLarge=${stored && !cards.length} add=${(files) => take(files.map((file) => () => sendFile(file)))} />
      ${refusals.map((error) => html`<${Problem} error=${error} />`)}
      ${cards.length > 0 && html`<h2>Check how they are read</h2>`}
      ${cards.map((card) => html`
        <${Upload} key=${card.id} use=${card} kinds=${kinds} remove=${() => remove(card)}
          change=${(changes) => setCards(cards.map((other) => (other === card ? { ...card, ...changes } : other)))} />`)}
      ${left > 0 && html`<${Progress} job=${{ step: `Reading ${counted(left, "file")}` }} />`}
      ${cards.length > 0 && html`
        ${stored && html`<h2>Tell restock how you buy</h2><div class="card fields"><${Questions} answers=${answers} /></div>`}
        ${lacks("sales") ? html`<p class="missing">A plan needs your sales: a date, an item and a quantity in each row.</p>`
          : lacks("stock") && html`<p class="missing">Without a stock file you get levels to keep, but no quantities to order. You can add one later.</p>`}
        <div class="actions">
          <${Submit} disabled=${left > 0 || cards.some((card) => !card.kind)}>Load and plan<//>
          <${Outcome} action=${action} />
        </div>`}
    </form>`;
}
