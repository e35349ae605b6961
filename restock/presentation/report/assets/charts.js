// One look for every chart: a legend, and a line of words that follows the pointer or arrow keys.

const rootStyle = getComputedStyle(document.documentElement);
const [INK, QUIET, RULE, BLUE, PALE_BLUE, ORANGE, GREY] =
  ["ink", "quiet", "rule", "blue", "pale-blue", "orange", "grey"]
    .map((name) => rootStyle.getPropertyValue(`--${name}`).trim());
const CHART_FONT = `12px ${rootStyle.fontFamily}`;

const plots = new Map();
const resizer = new ResizeObserver((changes) => {
  for (const { target } of changes) {
    const plot = plots.get(target);
    const width = target.clientWidth;
    if (plot && width && width !== plot.width) plot.setSize({ width, height: plot.height });
  }
});

const NO_POINTS = { show: false };
const stroke = (colour, more) => ({ stroke: colour, width: 2, points: NO_POINTS, ...more });
const edge = () => ({ stroke: PALE_BLUE, width: 1, points: NO_POINTS });
const bars = (fill, size = 0.8) =>
  ({ fill, width: 0, points: NO_POINTS, paths: uPlot.paths.bars({ size: [size, 60] }) });
const fromZero = (plot, low, high) => [Math.min(low, 0) * 1.1, high > 0 ? high * 1.15 : 1];

function clearChart(box, ...instead) {
  resizer.unobserve(box);
  plots.get(box)?.destroy();
  plots.delete(box);
  box.replaceChildren(...instead);
}

// `keys` maps legend styles to words. `read` gives the words for a point; `summary` for none.
function drawChart(box, { data, series, keys, read, summary, x, y = {}, height = 210, ...more }) {
  const readout = element("p", { className: "readout", ariaLive: "polite" }, summary);
  const frame = element("div", { tabIndex: 0, role: "img", ariaLabel: summary });
  const legend = Object.entries(keys).map(([style, words]) =>
    words && element("span", { className: `key ${style}` }, words));
  clearChart(box, element("p", { className: "legend" }, ...legend), frame, readout);
  const axis = { stroke: QUIET, font: CHART_FONT, ticks: { show: false } };
  const tell = ({ cursor }) => {
    readout.textContent = cursor.idx == null ? summary : read(cursor.idx);
  };
  const options = {
    width: box.clientWidth,
    height,
    padding: [12, 20, 0, 0],
    legend: { show: false },
    cursor: { y: false, drag: { x: false }, points: NO_POINTS },
    scales: { x: { time: false, range: x.range }, y: { range: y.range ?? fromZero } },
    axes: [
      { ...axis, size: 28, space: 70, grid: { show: false }, ...x },
      { ...axis, size: widestLabel, grid: { stroke: RULE, width: 1 }, values: labels(exact), ...y },
    ],
    series: [{}, ...series],
    bands: more.band ? [{ series: more.band, fill: PALE_BLUE }] : [],
    hooks: { setCursor: [tell], drawAxes: [more.under ?? Object], draw: [more.over ?? Object] },
  };
  const plot = new uPlot(options, data, frame);
  frame.addEventListener("keydown", (event) => walk(plot, event));
  frame.addEventListener("blur", () => plot.setCursor({ left: -10, top: -10 }));
  plots.set(box, plot);
  resizer.observe(box);
}

function labels(format) {
  return (plot, values) => values.map((value) => format(value));
}

function widestLabel(plot, values) {
  return 14 + 7 * Math.max(1, ...(values ?? []).map((text) => text.length));
}

function walk(plot, event) {
  const move = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
  if (!move) return;
  event.preventDefault();
  const count = plot.data[0].length;
  const index = ((plot.cursor.idx ?? (move > 0 ? -1 : count)) + move + count) % count;
  plot.setCursor({ left: plot.valToPos(plot.data[0][index], "x"), top: 10 });
}

// An axis of days, with ticks on the first of a month once it spans many.
function dateAxis(first, last) {
  const byMonth = last - first > 150;
  const splits = (plot) => {
    const days = [];
    for (let day = Math.ceil(first); day <= last; day++) {
      if (!byMonth || new Date(day * DAY).getUTCDate() === 1) days.push(day);
    }
    const room = plot.width / (byMonth ? 90 : 70) - 1;
    const strides = byMonth ? [1, 2, 3, 4, 6, 12, 24] : [1, 2, 3, 7, 14, 21, 28, 42];
    const stride = strides.find((each) => days.length / each <= room) ?? strides.at(-1);
    return days.filter((day, index) => index % stride === 0);
  };
  const values = labels((day) => dateText(day, byMonth ? "m y" : "d m"));
  return { range: [first, last], splits, values };
}

// Words on the canvas, kept inside it. `x` and `y` are in its pixels.
function annotate(plot, words, x, y, colour) {
  const { ctx, bbox } = plot;
  ctx.save();
  ctx.font = `600 ${12 * uPlot.pxRatio}px ${rootStyle.fontFamily}`;
  Object.assign(ctx, { textAlign: "left", textBaseline: "bottom", lineJoin: "round" });
  Object.assign(ctx, { fillStyle: colour, strokeStyle: "#fff", lineWidth: 3 * uPlot.pxRatio });
  const left = Math.min(x + 5 * uPlot.pxRatio, bbox.left + bbox.width - ctx.measureText(words).width);
  ctx.strokeText(words, left, y);
  ctx.fillText(words, left, y);
  ctx.restore();
}

function shade({ ctx }, colour, left, top, width, height) {
  ctx.save();
  ctx.fillStyle = colour;
  ctx.fillRect(left, top, width, height);
  ctx.restore();
}
