// Talking to the server, and following what changes there: by this tab, another, or a nightly run.

const KEY = new URLSearchParams(location.search).get("key") ?? "";
const TAB = crypto.randomUUID();
const POLL_MS = 2000;
const PROGRESS_MS = 400;
const NOTICE_MS = 9000;

const address = (path, more) => `${path}?${new URLSearchParams({ key: KEY, ...more })}`;
const failure = (cause, remedy = "") => Object.assign(new Error(cause), { cause, remedy });

async function request(url, options) {
  // Under the page's own policy, some browsers would send "null" as the origin.
  const response = await fetch(url, { referrerPolicy: "same-origin", ...options }).catch(() => {
    throw failure("restock is not answering.", "If it was stopped, start it again and open its new address.");
  });
  if (!response.headers.get("content-type")?.includes("json")) throw failure(await response.text());
  const answer = await response.json();
  if (!response.ok) throw failure(answer.cause, answer.remedy);
  return answer;
}

const call = (name, given = {}, options = {}) =>
  request(address(`/call/${name}`), { method: "POST", body: JSON.stringify({ ...given, tab: TAB }), ...options });

// Tasks that must reach the server in the order in which they were asked for.
function queue() {
  let last = Promise.resolve();
  return (task) => {
    const result = last.then(task);
    last = result.catch(() => {});
    return result;
  };
}

// What every page shares. `version` grows whenever what a page has read may be out of date.
const desk = { state: null, version: 0, job: null, isWorking: false, notices: [], error: null };

function publish(changes) {
  Object.assign(desk, changes);
  dispatchEvent(new Event("desk"));
}

const dismiss = (notice) => publish({ notices: desk.notices.filter((other) => other !== notice) });

// News from elsewhere, and warnings, stay until they are dismissed.
function notify(sentences, { stays = false } = {}) {
  if (!sentences.length) return;
  const notice = { sentences, stays };
  const others = desk.notices.filter((other) => other.stays && String(other.sentences) !== String(sentences));
  publish({ notices: [...others, notice].slice(-3) });
  if (!stays) setTimeout(() => dismiss(notice), NOTICE_MS);
}

function tell({ results, warnings }) {
  notify(warnings, { stays: true });
  notify(results);
}

const isOthersEdit = (before, now) => now.others_edits > before.others_edits;

function whatChanged(before, now) {
  if (before.folder !== now.folder) return [`Another window has switched to ${now.is_demo ? "the demo" : "your own data"}.`];
  if (!before.run_id || !now.run_id) return [];
  if (before.run_id !== now.run_id) {
    return ["A new plan has arrived, and the advice here is now that plan's. The quantities that you typed are kept."];
  }
  const approved = now.approved.filter((code) => !before.approved.includes(code));
  return [
    approved.length > 0 && `Approved elsewhere just now: ${approved.slice(0, 8).join(", ")}${approved.length > 8 ? "…" : "."}`,
    !approved.length && before.stamp !== now.stamp && "Orders or files were changed elsewhere. This page is up to date.",
    isOthersEdit(before, now) && "A quantity was changed in another window. This page is up to date.",
  ].filter(Boolean);
}

const looking = queue();

// `isOwn` says that any change was made by this tab, and so is no news.
const refresh = (isOwn) => looking(async () => {
  const before = desk.state;
  try {
    const now = await call("state");
    const differs = isOwn || !before || before.stamp !== now.stamp || before.folder !== now.folder || isOthersEdit(before, now);
    if (before && !isOwn) notify(whatChanged(before, now), { stays: true });
    if (differs || desk.error || desk.job || now.job) {
      publish({ state: now, job: now.job, error: null, version: desk.version + Number(differs) });
    }
    desk.state = now;
  } catch (error) {
    publish({ error });
  }
});

async function watch() {
  if (!desk.isWorking && !(document.hidden && desk.state)) await refresh(false);
  setTimeout(watch, POLL_MS);
}

// Make a change, with its progress in `desk.job`.
async function perform(name, given) {
  publish({ isWorking: true });
  await refresh(false);
  const timer = setInterval(async () => {
    const { job } = await call("state", { job_only: true }).catch(() => ({}));
    if (desk.isWorking && job) publish({ job });
  }, PROGRESS_MS);
  try {
    return await call(name, given);
  } finally {
    clearInterval(timer);
    await refresh(true);
    publish({ isWorking: false, job: null });
  }
}

// The answer to a call, asked for again whenever the data may have changed.
const useCall = (name, given = {}) => useData(() => call(name, given), [name, JSON.stringify(given), desk.version]);

// `start(name, given, then)` makes a change. The rest is for `Outcome` to show.
function useAction() {
  const [status, setStatus] = useState({});
  async function start(name, given, then = tell) {
    setStatus({ isBusy: true });
    try {
      const told = await perform(name, given);
      setStatus({});
      then(told);
    } catch (error) {
      setStatus({ error });
    }
  }
  return { ...status, start, refuse: (error) => setStatus({ error }) };
}
