// How numbers, money and dates are written. All follow the browser's locale.

const UNKNOWN = "–";
const isKnown = (value) => value !== null && value !== undefined;

function formatter(options) {
  const { format } = new Intl.NumberFormat(undefined, options);
  return (value) => (isKnown(value) ? format(value) : UNKNOWN);
}

const numberFormat = (least, most) =>
  formatter({ minimumFractionDigits: least, maximumFractionDigits: most });
const whole = numberFormat(0, 0);
const exact = numberFormat(0, 4);
const [tenths, hundredths, twoPlaces] = [numberFormat(0, 1), numberFormat(0, 2), numberFormat(2, 2)];
const signed = (value, format) => `${value < 0 ? "−" : "+"}${format(Math.abs(value))}`;
const about = (value) => (Math.abs(value) >= 100 ? whole : value >= 1 ? tenths : hundredths)(value);
const counted = (count, noun, plural = `${noun}s`) => `${about(count)} ${count === 1 ? noun : plural}`;
const capitalised = (text) => text[0].toUpperCase() + text.slice(1).replaceAll("_", " ");

let money = twoPlaces;
let roundMoney = whole;

// A code such as EUR is written the locale's way. Any other text follows the figure.
function setCurrency(currency) {
  if (/^[a-z]{3}$/i.test(currency ?? "")) {
    money = formatter({ style: "currency", currency });
    roundMoney = formatter({ style: "currency", currency, maximumFractionDigits: 0 });
    return;
  }
  const named = (format) => (value) =>
    format(value) + (currency && isKnown(value) ? `\u00a0${currency}` : "");
  [money, roundMoney] = [named(twoPlaces), named(whole)];
}

const PERCENTS = [0, 1].map((places) =>
  formatter({ style: "percent", minimumFractionDigits: places, maximumFractionDigits: places }));
const shortPercent = formatter({ style: "percent", maximumFractionDigits: 1 });

// A chance is never rounded up to certainty.
function percent(share, decimals = 1) {
  const most = 1 - 10 ** -(decimals + 2);
  return share > most ? `>${PERCENTS[decimals](most)}` : PERCENTS[decimals](share);
}

// Of a line with no demand to go by, nothing is promised.
const promised = (share) => (isKnown(share) ? percent(share) : "not known");

const DAY = 864e5;
const dayNumber = (iso) => Date.parse(iso) / DAY;
const DATE_PARTS = {
  w: { weekday: "short" },
  W: { weekday: "long" },
  d: { day: "numeric" },
  m: { month: "short" },
  M: { month: "long" },
  y: { year: "numeric" },
};
const dateFormats = {};

// `day` counts from 1970. `pattern` names the parts to show, and the locale puts them in order.
function dateText(day, pattern = "d m y") {
  dateFormats[pattern] ??= new Intl.DateTimeFormat(
    undefined,
    Object.assign({ timeZone: "UTC" }, ...[...pattern].map((letter) => DATE_PARTS[letter])),
  );
  return dateFormats[pattern].format(day * DAY);
}

const isoDate = (iso, pattern) => (iso ? dateText(dayNumber(iso), pattern) : UNKNOWN);

const localMark = (type) => new Intl.NumberFormat().formatToParts(1234567.5).find((part) => part.type === type)?.value;
const [DECIMAL_MARK, GROUP_MARK] = [localMark("decimal"), localMark("group")];

// Stored sentences have ISO dates. Only after such a word is one surely not a code or a file's name.
const STORED_DATE = /(?<=\b(?:from|to|on|of|is|until|after|before|since) )\d{4}-\d\d-\d\d(?![\w-]|\.\w)/g;
const withLocalDates = (text = "") =>
  text.replace(STORED_DATE, (iso) => (Number.isNaN(dayNumber(iso)) ? iso : isoDate(iso)));

// A reason writes 1.125, which much of the world would misread. Codes must stay as they are.
const STORED_NUMBER = /(?<=^|[\s(])\d+(?:,\d{3})*(?:\.\d+)?(?=[%.,;:)]*(?:\s|$))/g;
const NAMES_CODES = /^(Replaced by|Made of|That includes|It is new,|From) /;
const withLocalMarks = (number) => number.replace(/[.,]/g, (mark) => (mark === "." ? DECIMAL_MARK : GROUP_MARK));
const localised = (text) => withLocalDates((text ?? "").split(/(?<=\. )(?=[A-Z])/).map((sentence) =>
  (NAMES_CODES.test(sentence) ? sentence : sentence.replace(STORED_NUMBER, withLocalMarks))).join(""));

// The database keeps moments in UTC, without saying so.
const moment = (iso) =>
  new Date(`${iso}Z`).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });

// For the charts, which draw outside the components. Strings become text nodes, never markup.
function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.filter((child) => child || child === 0));
  return made;
}
