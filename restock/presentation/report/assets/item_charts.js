// The charts of one line.

const PERIOD_DATES = { day: "w d m y", week: "d m y", month: "m y" };
const HALF_PERIODS = { day: 0.5, week: 3.5, month: 15.2 };
const periodText = (name, day) => (name === "week" ? "Week from " : "") + dateText(day, PERIOD_DATES[name]);
const blanks = (values) => values.map(() => null);

function drawSales(box, { name, past, ahead }, { sold, out, mean, low, high }) {
  const days = [...past, ...ahead];
  const half = HALF_PERIODS[name];
  const forecast = (values) => [...blanks(past), ...values];
  const read = (index) => {
    const when = periodText(name, days[index]);
    const k = index - past.length;
    if (k < 0) return `${when}: ${exact(sold[index])} sold${out.includes(index) ? ", out of stock" : ""}.`;
    return `${when}: about ${about(mean[k])}; 8 times in 10, ${about(low[k])} to ${about(high[k])}.`;
  };
  const under = (plot) => {
    const { top, height } = plot.bbox;
    for (const index of out) {
      const [left, right] = [-half, half].map((side) => plot.valToPos(past[index] + side, "x", true));
      shade(plot, "#f9dcc0", left, top, right - left, height);
      shade(plot, ORANGE, left, top, right - left, 3 * uPlot.pxRatio);
    }
  };
  const sum = (values) => about(values.reduce((a, b) => a + b, 0));
  const lone = { points: { show: ahead.length < 2 } };
  drawChart(box, {
    data: [days, [...sold, ...blanks(ahead)], forecast(high), forecast(low), forecast(mean)],
    series: [bars(GREY), edge(), edge(), stroke(BLUE, lone)],
    band: [2, 3],
    keys: {
      grey: `Sold each ${name}`,
      out: out.length > 0 && "Out of stock, or unknown",
      line: "Forecast",
      band: "8 times in 10",
    },
    summary: `${sum(sold)} sold in the last ${counted(past.length, name)}; ` +
      `about ${sum(mean)} expected in the next ${whole(ahead.length)}.`,
    x: dateAxis(days[0] - half, days.at(-1) + half),
    read,
    under,
  });
}

const PART_LOOKS = {
  base: ["Base", "#b9c3cd"],
  season: ["Season", BLUE],
  holiday: ["Holidays", "#7db4ee"],
  promotion: ["Promotions", "#e58a3c"],
};

// What adds to demand is stacked on the base. What takes from it hangs below zero.
function drawParts(box, { name, ahead }, { mean, parts }) {
  const half = HALF_PERIODS[name];
  const base = mean.map((total, k) => Object.values(parts).reduce((left, part) => left - part[k], total));
  const layers = Object.entries({ base, ...parts });
  const reach = (side) => mean.map((_, k) => layers.reduce((sum, [, units]) => sum + side(units[k], 0), 0));
  const inWords = (amount) => layers.map(([part, units], index) => {
    const sign = !index ? "" : amount(units) < 0 ? "−" : "+";
    return `${PART_LOOKS[part][0].toLowerCase()} ${sign}${about(Math.abs(amount(units)))}`;
  }).join(", ");
  const under = (plot) => ahead.forEach((day, k) => {
    const [left, right] = [-0.8, 0.8].map((side) => plot.valToPos(day + side * half, "x", true));
    const ends = { true: 0, false: 0 };
    for (const [part, units] of layers) {
      const from = ends[units[k] < 0];
      ends[units[k] < 0] += units[k];
      const [start, end] = [from, from + units[k]].map((value) => plot.valToPos(value, "y", true));
      shade(plot, PART_LOOKS[part][1], left, start, right - left, end - start);
    }
  });
  drawChart(box, {
    data: [ahead, mean],
    series: [stroke(INK, { width: 0, points: { show: true, size: 6, fill: INK } })],
    keys: { ...Object.fromEntries(layers.map(([part]) => [part, PART_LOOKS[part][0]])), net: "Forecast" },
    summary: `In the next ${counted(ahead.length, name)}: ${inWords((units) => units.reduce((a, b) => a + b))}.`,
    x: dateAxis(ahead[0] - half, ahead.at(-1) + half),
    y: { range: (plot) => fromZero(plot, Math.min(...reach(Math.min)), Math.max(...reach(Math.max))) },
    read: (k) => `${periodText(name, ahead[k])}: ${inWords((units) => units[k])}.`,
    under,
  });
}

function drawStock(box, { days, mean, low, high, due, tonight }, line) {
  // A delivery is a second point, a moment after its day begins.
  const points = days.flatMap((day, k) => {
    const landing = k < days.length - 1 ? due[k] + tonight[k] : 0;
    const at = (x, more) => ({ k, x, more, values: [high, low, mean].map((path) => path[k] + more) });
    return landing ? [at(day, 0), at(day + 0.01, landing)] : [at(day, 0)];
  });
  const today = line.supply === "buy" ? "today's order" : "today's transfer";
  const arrival = (k) => [
    due[k] && `+${about(due[k])} due`,
    tonight[k] && `+${about(tonight[k])} ${today}`,
  ].filter(Boolean).join(", ");
  const read = (index) => {
    const { k, more, values: [most, least, usual] } = points[index];
    const after = more ? `, after ${arrival(k)}` : "";
    return `${dateText(days[k], "w d m")}: about ${about(usual)} (${about(least)} to ${about(most)})${after}.`;
  };
  const over = (plot) => {
    for (const { k, x, values } of points.filter((point) => point.more)) {
      const y = plot.valToPos(values[0], "y", true) - 2 * uPlot.pxRatio;
      annotate(plot, arrival(k), plot.valToPos(x, "x", true), y, tonight[k] ? BLUE : QUIET);
    }
  };
  const empty = mean.findIndex((stock, k) => k > 0 && stock <= 0);
  const ending = `about ${about(mean.at(-1))} left on ${dateText(days.at(-1), "d m")}`;
  const gone = empty > 0 ? `none left by ${dateText(days[empty], "d m")}, and ` : "";
  drawChart(box, {
    data: [points.map(({ x }) => x), ...[0, 1, 2].map((i) => points.map(({ values }) => values[i]))],
    series: [edge(), edge(), stroke(BLUE)],
    band: [1, 2],
    keys: { line: "If demand is as forecast", band: "From a busy to a quiet spell" },
    summary: `As forecast: ${gone}${ending}.`,
    x: dateAxis(days[0] - 0.1, days.at(-1)),
    read,
    over,
  });
}

function drawDemand(box, { top, width, step, chances, level, covered, beyond }, isDepot) {
  const tops = chances.map((_, bar) => top + bar * width);
  const middles = tops.map((most) => most - (width - step) / 2);
  const side = (isCovered) =>
    chances.map((chance, bar) => (tops[bar] < level + step / 2 === isCovered ? chance : null));
  const read = (bar) => {
    const span = width > step ? `${exact(tops[bar] - width + step)} to ` : "";
    const which = bar || !top ? `${bar ? span : ""}${exact(tops[bar])}` : `up to ${exact(top)}`;
    return `Demand of ${which}: a chance of ${percent(chances[bar])}.`;
  };
  const over = (plot) => {
    const x = plot.valToPos(level + step / 2, "x", true);
    shade(plot, INK, x - uPlot.pxRatio, plot.bbox.top, 2 * uPlot.pxRatio, plot.bbox.height);
    annotate(plot, `Level ${exact(level)}`, x, plot.bbox.top + 14 * uPlot.pxRatio, INK);
  };
  const strides = [1, 2, 5].flatMap((k) => [...Array(14).keys()].map((power) => k * 10 ** (power - 3)));
  drawChart(box, {
    data: [middles, side(true), side(false)],
    series: [bars(BLUE, 0.85), bars("#e58a3c", 0.85)],
    keys: { blue: "Covered", orange: isDepot ? "Left to the shops' own stock" : "Runs short" },
    summary: `A level of ${exact(level)} covers it with a chance of ${percent(covered)}.` +
      (beyond >= 0.005 ? ` ${percent(beyond)} lies beyond the chart.` : ""),
    x: {
      range: [middles[0] - width * 0.6, middles.at(-1) + width * 0.6],
      incrs: strides.filter((stride) => stride >= Math.min(step, 1)).sort((a, b) => a - b),
      values: labels((value) => (value < 0 ? "" : exact(value))),
      space: 55,
    },
    y: { values: labels(shortPercent) },
    read,
    over,
  });
}
