// The first visit, and the page of what was loaded or entered.

const toToday = () => { location.hash = "#today"; };

function Start() {
  const { data, error } = useData(() => Promise.all([call("waiting-files"), call("answers")]), [desk.state.folder]);
  const [waiting, answers] = data ?? [];
  return html`
    <section id="start">
      <h1>From your sales to today's orders</h1>
      <p class="lede">Add your <b>sales</b> and your <b>stock on hand</b>. Costs, suppliers, open orders and promotions make the advice better, and can come later.</p>
      ${data ? html`<${AddFiles} ...${waiting} stored=${answers.values} />` : html`<${Waiting} error=${error} />`}
      <div class="others">
        ${desk.state.can_plan && html`
          <div class="actions">
            <span>This folder already has data, or its settings name some.</span>
            <${ActionButton} name="plan" given=${{ reread: true }} then=${toToday}>Plan from that<//>
          </div>`}
        <div class="actions">
          <span>No files at hand? Look around a made-up grocer's.</span>
          <${ActionButton} name="demo" then=${toToday}>Try the demo<//>
        </div>
      </div>
    </section>`;
}

function Loads({ rows, has_inputs: hasInputs }) {
  const name = (row) => (row.source === "app" ? "Entered here" : fileName(row.file));
  const columns = [
    ["Holds", (row) => kindName(row.kind), "date"],
    ["File", (row) => html`${name(row)}${row.rejected > 0 && html`
      <p class="note">${counted(row.rejected, "row")} not used; most often: ${row.reason}</p>`}`, "name"],
    ["Rows", (row) => whole(row.rows), "n"],
    ["Data up to", (row) => isoDate(row.last_date), "date"],
    ["Loaded", (row) => moment(row.loaded_at), "date"],
    ["Undo", (row) => (row.undone_at ? html`<span class="quiet">Undone</span>` : html`
      <${ActionButton} key=${row.load_id} style="small" name="undo" given=${{ load_id: row.load_id }}
        question="Really undo?" label="Undo load ${row.load_id}, ${name(row)}">Undo<//>`), "last"],
  ];
  return html`
    <${Card} title="What was loaded">
      <${Table} label="Loads" columns=${columns} rows=${rows} />
      ${hasInputs && html`
        <div class="actions">
          <${ActionButton} name="plan" given=${{ reread: true }} then=${planned}>Read the files again, and plan<//>
          <span class="note">Those that restock.toml names, as the nightly run does.</span>
        </div>`}
    <//>`;
}

function FilesPage() {
  const waiting = useData(() => call("waiting-files"), [desk.state.folder]);
  const [loads, entries] = [useCall("loads"), useCall("entries")];
  return html`
    <section id="loading" class="stack">
      <h1>Files</h1>
      ${waiting.data ? html`<${AddFiles} ...${waiting.data} />` : html`<${Waiting} error=${waiting.error} />`}
      ${entries.data && entryList(entries.data).length > 0 && html`
        <${Card} title="Entered here"><${Entries} entries=${entries.data} withItem /><//>`}
      ${loads.data ? html`<${Loads} ...${loads.data} />` : html`<${Waiting} error=${loads.error} />`}
    </section>`;
}
