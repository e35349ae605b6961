// The page's data, and how its numbers and elements are made.

const byId = (id) => document.getElementById(id);
const report = JSON.parse(byId("content").textContent);

const lines = report.lines.item.map((_, number) => {
  const line = { number };
  for (const name in report.lines) line[name] = report.lines[name][number];
  return line;
});

// Strings among the children become text nodes, so users' text is never read as markup.
function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.filter((child) => child || child === 0));
  return made;
}

function numberFormat(least, most) {
  const digits = { minimumFractionDigits: least, maximumFractionDigits: most };
  const { format } = new Intl.NumberFormat("en-GB", digits);
  return (value) => (value === null ? "–" : format(value));
}

const whole = numberFormat(0, 0);
const money = numberFormat(2, 2);
const exact = numberFormat(0, 4);
const [tenths, hundredths] = [numberFormat(0, 1), numberFormat(0, 2)];
const about = (value) => (Math.abs(value) >= 100 ? whole : value >= 1 ? tenths : hundredths)(value);
const counted = (count, noun) => `${about(count)} ${noun}${count === 1 ? "" : "s"}`;

function percent(share, decimals = 1) {
  if (share === null) return "–";
  const most = 100 - 10 ** -decimals;
  return share * 100 > most ? `>${most}%` : `${(share * 100).toFixed(decimals)}%`;
}

const DAY = 864e5;
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const WEEKDAYS = "Sun Mon Tue Wed Thu Fri Sat".split(" ");
const dayNumber = (iso) => Date.parse(iso) / DAY;

// `day` counts from 1970. In `pattern`, w is the weekday, d the day, m the month and y the year.
function dateText(day, pattern = "d m y") {
  const date = new Date(day * DAY);
  const parts = {
    w: WEEKDAYS[date.getUTCDay()],
    d: date.getUTCDate(),
    m: MONTHS[date.getUTCMonth()],
    y: date.getUTCFullYear(),
  };
  return pattern.replace(/[wdmy]/g, (letter) => parts[letter]);
}
