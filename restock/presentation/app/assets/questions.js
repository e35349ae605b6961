// The buyer's answers, which are kept in restock.toml.

const ANSWER_UNITS = { lead_time: "d", review: "d", service_level: "%" };

// `changed()` gives the answers that differ from the file's, in the file's form.
function useAnswers(stored) {
  const shown = Object.fromEntries(Object.entries(stored).map(([name, text]) =>
    [name, ANSWER_UNITS[name] ? withoutUnit(text, ANSWER_UNITS[name]) : text]));
  const fields = useFields(shown);
  const changed = () => Object.fromEntries(Object.entries(fields.values)
    .filter(([name, text]) => text !== shown[name])
    .map(([name, text]) => [name, ANSWER_UNITS[name] ? withUnit(text, ANSWER_UNITS[name]) : text]));
  const measured = (name, unit) => ({ ...fields.bind(name), unit: !/[a-z%]/i.test(fields.values[name] ?? "") && unit });
  return { ...fields, changed, measured };
}

const UNMET = [["", "They go without"], ["backorder", "They wait for it"]];

const Questions = ({ answers }) => html`
  <${Field} label="How long does a delivery take?" ...${answers.measured("lead_time", "days")}
    hint="Left empty, it is learnt from your past orders, or else taken as a week." />
  <${Field} label="How often do you order?" ...${answers.measured("review", "days")}
    hint="The days from one order to the next. Left empty, a week." />
  <${Select} label="When you run out, what do customers do?" options=${UNMET} ...${answers.pick("unmet")} />
  <${Field} label="Currency" ...${answers.bind("currency")} hint="A code such as EUR or USD." />`;

function SettingsForm({ values, other_target: otherTarget }) {
  const [answers, action] = [useAnswers(values), useAction()];
  const save = () => action.start("save-answers", { answers: answers.changed() }, () => notify(["Saved."]));
  return html`
    <form class="stack" onSubmit=${submitting(action, save)}>
      <${Card} title="Ordering">
        <div class="fields">
          <${Questions} answers=${answers} />
          <${Field} label="Service level" ...${answers.measured("service_level", "%")} disabled=${Boolean(otherTarget)}
            hint=${otherTarget ? `restock.toml sets ${otherTarget} instead.` : "The chance of not running out between two deliveries. Left empty, 95."} />
        </div>
        <p class="note">What your files give for an item or a supplier comes before these.</p>
      <//>
      <${Card} title="On your purchase orders">
        <div class="fields">
          <${Field} label="Company" style="broad" ...${answers.bind("company")} />
          <${Field} label="Address" style="broad" ...${answers.bind("address")} />
          <${Field} label="Email" style="broad" ...${answers.bind("email")} />
        </div>
      <//>
      <div class="actions"><${Submit}>Save<//><${Outcome} action=${action} /></div>
    </form>`;
}

function SettingsPage() {
  const { data, error } = useCall("answers");
  return html`
    <section id="settings">
      <h1>Settings</h1>
      <p class="lede long">Kept in restock.toml, in ${desk.state.folder}. The nightly run uses them too.</p>
      ${data ? html`<${SettingsForm} key=${JSON.stringify(data)} ...${data} />` : html`<${Waiting} error=${error} />`}
    </section>`;
}
