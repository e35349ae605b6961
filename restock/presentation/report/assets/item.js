// The view of one line. Its address, #line-N, can be bookmarked and works with the back button.

const dialog = byId("item");
const unpacked = new Map();
const viewing = { line: null, scale: 0 };

async function detailOf(line) {
  const chunk = Math.floor(line.number / report.chunk);
  if (!report.details[chunk]) return null;
  if (!unpacked.has(chunk)) {
    const bytes = Uint8Array.from(atob(report.details[chunk]), (char) => char.charCodeAt(0));
    const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
    unpacked.set(chunk, new Response(stream).json());
  }
  return (await unpacked.get(chunk))[line.number % report.chunk];
}

function facts(line) {
  const known = (value, format) => value !== null && format(value);
  const days = (length) => counted(length, "day");
  return {
    "Value": line.order_quantity > 0 && known(line.order_value, money),
    "Lands": line.order_quantity > 0 && dateText(dayNumber(line.expected_on), "w d m"),
    "Service level": percent(line.service_level),
    "Fill rate": percent(line.fill_rate),
    "Runs out before delivery": known(line.stockout_risk, (share) => percent(share, 0)),
    "Reorder at": line.reorder_point >= 0 && exact(line.reorder_point),
    "Up to": exact(line.order_up_to),
    "Excess": known(line.excess, about),
    "Lead time": days(line.lead_time_days),
    "Review": line.review_days ? days(line.review_days) : "any time",
  };
}

async function showLine(line) {
  viewing.line = line;
  const detail = await detailOf(line);
  if (viewing.line !== line) return;
  const place = report.totals.locations > 1 && line.location;
  const source = detail?.source ?? line.supplier;
  const where = [place, source && `from ${source}`, `${line.method} method`, `${line.policy} policy`];
  byId("item-title").textContent = [line.item, line.description].filter(Boolean).join(" · ");
  byId("item-place").textContent = where.filter(Boolean).join(" · ");
  byId("item-reason").textContent = line.reason;
  const pairs = Object.entries(facts(line)).filter(([, value]) => value);
  byId("item-facts").replaceChildren(...pairs.map(([name, value]) =>
    element("div", {}, element("dt", {}, name), element("dd", {}, value))));
  for (const [id, move] of [["previous", -1], ["next", 1]]) {
    const position = listing.chosen.indexOf(line);
    const neighbour = position >= 0 && listing.chosen[position + move];
    byId(id).disabled = !neighbour;
    byId(id).onclick = () => location.replace(`#line-${neighbour.number}`);
  }
  if (!dialog.open) dialog.showModal();
  showDetail(line, detail);
}

function showDetail(line, detail) {
  byId("item-missing").hidden = Boolean(detail?.agrees);
  byId("item-missing").textContent = detail
    ? "Worked out again, this line gets other figures, so two charts are left out. Plan again."
    : "This line is not among those charted. For its workings: restock explain ITEM";
  byId("item-detail").hidden = !detail;
  if (!detail) return;
  byId("item-depot").hidden = !detail.supplies;
  showSales(detail);
  for (const id of ["stock", "demand"]) byId(id).hidden = !detail.agrees;
  byId("workings").querySelector("tbody").replaceChildren(...detail.workings.map(workingsRow));
  if (!detail.agrees) return;
  const [stock, demand] = ["stock", "demand"].map((id) => byId(id).querySelector(".chart"));
  const without = line.policy === "newsvendor"
    ? "It is perishable, so no stock is carried from one delivery to the next."
    : "A stock file, with the columns item and on_hand, would fill this.";
  if (detail.stock) drawStock(stock, detail.stock, line);
  else clearChart(stock, element("p", { className: "missing" }, without));
  byId("demand").querySelector("h3").textContent = `Demand in ${detail.window}`;
  drawDemand(demand, detail.demand, detail.supplies > 0);
}

function showSales(detail) {
  const buttons = report.axes.map(({ name }, scale) => {
    const onclick = () => {
      viewing.scale = scale;
      showSales(detail);
      byId("scales").children[scale].focus();
    };
    return element("button", { onclick, ariaPressed: String(scale === viewing.scale) }, `By ${name}`);
  });
  byId("scales").replaceChildren(...(buttons.length > 1 ? buttons : []));
  const box = byId("sales").querySelector(".chart");
  drawSales(box, report.axes[viewing.scale], detail.sales[viewing.scale]);
}

function workingsRow([words, amount, isTotal], position) {
  const sign = isTotal || !position ? "" : amount < 0 ? "− " : "+ ";
  const figure = element("td", { className: "n" }, sign + exact(Math.abs(amount)));
  return element("tr", { className: isTotal ? "total" : "" }, element("td", {}, words), figure);
}

function followAddress() {
  const line = lines[/^#line-(\d+)$/.exec(location.hash)?.[1]];
  if (line) return showLine(line);
  viewing.line = null;
  dialog.close();
}

byId("close").onclick = () => dialog.close();
dialog.onclose = () => {
  // No element has this address, so the page stays where it is.
  if (viewing.line && !dialog.open) location.replace("#closed");
};
dialog.onclick = (event) => {
  const { left, right, top, bottom } = dialog.getBoundingClientRect();
  const { clientX: x, clientY: y, target } = event;
  if (target === dialog && (x < left || x > right || y < top || y > bottom)) dialog.close();
};
byId("lines").onclick = ({ target }) => {
  const row = target.closest("tr[data-line]");
  if (row && getSelection().isCollapsed) location.hash = `line-${row.dataset.line}`;
};
addEventListener("hashchange", followAddress);
followAddress();
