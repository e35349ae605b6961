// The charts of the price of service, and of past nights' promises.

function drawPrice(box, { now, points }) {
  const targets = points.map(({ target }) => target * 100);
  const read = (k) => `A ${tenths(targets[k])}% service level takes ${whole(points[k].stock)}.`;
  drawChart(box, {
    data: [targets, points.map(() => now.stock), points.map(({ stock }) => stock)],
    series: [
      stroke(ORANGE, { dash: [6, 5] }),
      stroke(BLUE, { points: { show: true, size: 7, fill: BLUE } }),
    ],
    keys: { line: "Stock at each service level", dashed: "Today's levels" },
    summary: `From ${whole(points[0].stock)} at ${targets[0]}% to ` +
      `${whole(points.at(-1).stock)} at ${tenths(targets.at(-1))}%.`,
    x: { range: [79.5, 100], incrs: [5], space: 30, values: labels((share) => `${share}%`) },
    height: 280,
    read,
  });
}

function drawRecord(box, record) {
  const days = record.map((night) => dayNumber(night.as_of));
  const column = (name) => record.map((night) => night[name]);
  const read = (k) => `${dateText(days[k])}: promised ${percent(record[k].promised)}, ` +
    `achieved ${percent(record[k].achieved)} of ${counted(record[k].windows, "window")}.`;
  drawChart(box, {
    data: [days, column("promised"), column("achieved")],
    series: [stroke(ORANGE, { dash: [6, 5] }), stroke(BLUE)],
    keys: { dashed: "Promised", line: "Achieved" },
    summary: `${counted(record.length, "night")} whose windows have closed.`,
    x: dateAxis(days[0], days.at(-1)),
    y: {
      range: (plot, low) => [Math.max(Math.min(low - 0.02, 0.8), 0), 1],
      values: labels((share) => `${tenths(share * 100)}%`),
    },
    read,
  });
}

if (report.price) drawPrice(document.querySelector("#curve .chart"), report.price);
if (report.record.length > 1) drawRecord(document.querySelector("#record .chart"), report.record);
