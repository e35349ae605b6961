// Fields, numbers as the buyer's locale types them, and how a change is going.

const typable = formatter({ useGrouping: false, maximumFractionDigits: 6 });
const LOCAL_DIGITS = [...Array(10).keys()].map(typable);

// NaN unless the text is surely a number: where 1,500 is fifteen hundred, 1,5 is refused.
function parseNumber(text) {
  const meanings = { [DECIMAL_MARK]: ".", [GROUP_MARK]: "_", " ": "_", "−": "-" };
  const meaning = (char) => (LOCAL_DIGITS.includes(char) ? LOCAL_DIGITS.indexOf(char) : meanings[char] ?? char);
  const plain = [...text.trim()].map(meaning).join("");
  const isNumber = /^-?((\d+|[1-9]\d{0,2}(_\d{2,3})*_\d{3})(\.\d*)?|\.\d+)$/.test(plain);
  return isNumber ? Number(plain.replaceAll("_", "")) : NaN;
}

const notANumber = (text) => failure(`“${text}” is not a number.`, `Write it like ${typable(120)} or ${typable(2.5)}.`);

// Null for an empty field.
function numberIn(text) {
  if (!text.trim()) return null;
  if (Number.isNaN(parseNumber(text))) throw notANumber(text);
  return parseNumber(text);
}

// A setting such as "7d" is shown as 7 beside its unit. Any other form, such as "2w", stays as written.
const withoutUnit = (text, unit) =>
  (text.endsWith(unit) && /^\d+(\.\d+)?$/.test(text.slice(0, -unit.length)) ? typable(Number(text.slice(0, -unit.length))) : text);
const withUnit = (text, unit) => (Number.isNaN(parseNumber(text)) ? text.trim() : `${parseNumber(text)}${unit}`);

const Field = ({ label, hint, unit, style = "", ...input }) => html`
  <label class="field ${style}">
    <span>${label}</span>
    <span class="entry"><input autocomplete="off" ...${input} />${unit && html`<span class="quiet">${unit}</span>`}</span>
    ${hint && html`<small>${hint}</small>`}
  </label>`;

// `options` are pairs of a value and its words.
const Options = ({ options, value }) =>
  options.map(([each, words]) => html`<option value=${each} selected=${each === (value ?? "")}>${words}</option>`);

const Select = ({ label, hint, options, value, choose }) => html`
  <label class="field">
    <span>${label}</span>
    <select onChange=${({ target }) => choose(target.value)}><${Options} options=${options} value=${value} /></select>
    ${hint && html`<small>${hint}</small>`}
  </label>`;

// `bind(name)` gives a Field its value, and `pick(name)` a Select.
function useFields(initial) {
  const [values, setValues] = useState(initial);
  const set = (name, value) => setValues((before) => ({ ...before, [name]: value }));
  return {
    values,
    bind: (name) => ({ name, value: values[name] ?? "", onInput: ({ target }) => set(name, target.value) }),
    pick: (name) => ({ value: values[name], choose: (value) => set(name, value) }),
  };
}

// A handler for a form. What `send` throws is shown as the action's error.
const submitting = (action, send) => (event) => {
  event.preventDefault();
  try {
    if (!desk.isWorking) send();
  } catch (error) {
    action.refuse(error);
  }
};

const Progress = ({ job }) => html`
  <p class="progress" role="status">
    ${job?.total ? html`<progress aria-label="Progress" max=${job.total} value=${job.done} />` : html`<progress aria-label="Progress" />`}
    ${job?.step ?? "Starting"}…
  </p>`;

const Outcome = ({ action }) =>
  (action.isBusy ? html`<${Progress} job=${desk.job} />` : html`<${Problem} error=${action.error} />`);

const Submit = ({ children, disabled }) =>
  html`<button class="primary" disabled=${desk.isWorking || disabled}>${children}</button>`;

// A button that makes one change. With a `question`, it has to be pressed a second time.
function ActionButton({ name, given, then, style, label, question, children }) {
  const [action, [isAsking, setAsking]] = [useAction(), useState(false)];
  const press = () => {
    setAsking(Boolean(question) && !isAsking);
    if (!question || isAsking) action.start(name, given, then);
  };
  return html`
    <button type="button" class=${style} aria-label=${isAsking ? null : label} disabled=${desk.isWorking}
      onClick=${press} onBlur=${() => setAsking(false)}>${isAsking ? question : children}</button>
    <${Outcome} action=${action} />`;
}

const planned = () => notify(["The plan is up to date."]);

const Notices = () => html`
  <div id="notices" role="status">${desk.notices.map((notice) => html`
    <div class=${notice.stays ? "notice stays" : "notice"}>
      <div>${notice.sentences.map((text) => html`<p>${withLocalDates(text)}</p>`)}</div>
      <button aria-label="Dismiss" onClick=${() => dismiss(notice)}>×</button>
    </div>`)}
  </div>`;

const Dialog = ({ id, title, onClose, children }) => html`
  <${Modal} id=${id} style="narrow" onClose=${onClose}>
    <header><h2 id="${id}-title">${title}</h2><button onClick=${onClose}>Close</button></header>
    ${children}
  <//>`;
