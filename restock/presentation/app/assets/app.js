// The app: one page at a time, from the server's data.

Object.assign(source, {
  isLive: true,
  listPage: "items",
  lines: (query) => call("lines", query),
  line: (item, at) => call("line", { item, location: at }),
  has: () => true,
});

// Lines that were accepted or approved have left the first screen's lists.
function TodayPage({ run: { to_order: toOrder, to_review: toReview, ...run } }) {
  const views = { ...run.totals.views, ...toOrder.views, review: toReview.count };
  const totals = { ...run.totals, ...toOrder.totals, views };
  const leaders = { ...run.leaders, review: toReview.rows };
  return html`<${Today} run=${{ ...run, totals, leaders, suppliers: toOrder.suppliers, approved: toOrder.approved }} />`;
}

const ItemsPage = ({ run, route }) => html`<${Lines} run=${run} route=${route} usualView="all"><h1>Items</h1><//>`;

function InsightPage({ run }) {
  const [{ data, error }, price] = [useCall("insight"), useCall("price")];
  const renew = html`<${ActionButton} style="small" name="backtest" then=${() => {}}>Replay the past<//>`;
  return html`
    <h1 class="unseen">Insight</h1>
    ${data ? html`
      <${Proof} run=${run} proof=${data.proof} renew=${renew} />
      <${Price} price=${price.data} error=${price.error} />
      <${SideSections} run=${run} tables=${data.tables} />` : html`<section><${Waiting} error=${error} /></section>`}`;
}

const PAGES = {
  today: ["Today", TodayPage],
  orders: ["Orders", OrdersPage],
  deliveries: ["Deliveries", DeliveriesPage],
  items: ["Items", ItemsPage],
  insight: ["Insight", InsightPage],
  files: ["Files", FilesPage],
  settings: ["Settings", SettingsPage],
};

// A nightly run that is a few hours late has not yet been missed.
const STALE_MS = 1.25 * DAY;

function Banners({ run: { is_outdated: isOutdated, has_inputs: hasInputs, planned_at: plannedAt, edits } }) {
  const isStale = !isOutdated && Date.now() - Date.parse(`${plannedAt}Z`) > STALE_MS;
  const lost = edits.unplanned.length > 0 && ` The plan no longer has a line for ${edits.unplanned.slice(0, 5).join(", ")}.`;
  return html`
    ${isOutdated && html`
      <div id="outdated" class="banner warnings actions">
        <span>Data has changed since this plan was made. Orders can be approved once it is up to date.</span>
        <${ActionButton} style="small primary" name="plan" then=${planned}>Plan again<//>
      </div>`}
    ${isStale && html`
      <div id="stale" class="banner warnings actions">
        <span>This plan was made on ${moment(plannedAt)}. Before you order, <a href="#files"><u>add your latest sales and stock</u></a>.</span>
        ${hasInputs && html`
          <${ActionButton} style="small" name="plan" given=${{ reread: true }} then=${planned}>Read the files again, and plan<//>`}
      </div>`}
    ${edits.carried > 0 && html`
      <div id="carried" class="banner warnings actions">
        <span>${counted(edits.carried, "quantity", "quantities")} that you typed before this plan, and did not approve, still ${edits.carried === 1 ? "stands" : "stand"}.${lost}</span>
        <${ActionButton} style="small" name="discard-edits" question="Really discard them?" then=${() => {}}>Use the new advice instead<//>
      </div>`}`;
}

function Planned({ route, page }) {
  // Edits change the first screen's totals, so it is read again on each visit.
  const { data, error } = useData(
    () => ordering(() => call("today")).then((run) => { setCurrency(run.currency); return run; }),
    [desk.version, page === "today"],
  );
  const Page = PAGES[page][1];
  return data ? html`
    <${Banners} run=${data} />
    <${Page} run=${data} route=${route} />
    ${route.item && html`<${Item} run=${data} route=${route} Tools=${ItemTools} />`}`
    : html`<section><${Waiting} error=${error} /></section>`;
}

function App() {
  const [route, [, redraw]] = [useRoute(), useState()];
  useEvent("desk", () => redraw({}));
  const { state, job, isWorking, error } = desk;
  const page = Object.hasOwn(PAGES, route.page) ? route.page : "today";
  const titles = Object.fromEntries(Object.entries(PAGES).map(([name, [title]]) => [name, title]));
  useLayoutEffect(() => {
    scrollTo(0, 0);
    document.title = state?.run_id ? `${titles[page]} · restock` : "restock";
  }, [page, Boolean(state?.run_id)]);
  return html`
    <${Bar} pages=${state?.run_id ? titles : {}} current=${page}>
      ${state?.is_demo && html`
        <span class="aside"><${ActionButton} style="small" name="demo" given=${{ leave: true }} then=${toToday}>Leave the demo<//></span>`}
    <//>
    <main>
      ${error && html`<div class="banner"><${Problem} error=${error} /></div>`}
      ${job && !isWorking && html`<div class="banner"><${Progress} job=${job} /></div>`}
      ${state && (state.run_id ? html`<${Planned} key=${state.folder} route=${route} page=${page} />` : html`<${Start} />`)}
      <${Notices} />
    </main>`;
}

preact.render(html`<${App} />`, document.getElementById("root"));
watch();
