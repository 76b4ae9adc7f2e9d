// Draws the report from the data embedded in it, with the dashboard's own scripts.
(async () => {
  const { element, emptyCard, drawView, chartConfig } = window.tranchelab;
  const { name, byline, stress, cover, chapters, appendix } = JSON.parse(document.getElementById("contents").textContent);
  const all = [...chapters, appendix];

  const findings = chapters.map(({ title, view }, index) =>
    element("li", {}, element("a", { href: `#part-${index + 1}` }, title), element("p", {}, view.finding || view.warning)),
  );
  const parts = Object.entries({ warning: "p", finding: "p", stats: "div", blocks: "div", notes: "ul" });
  const [front, ...holders] = [cover, ...all].map(() => element("div", {}, ...parts.map(([className, tag]) => element(tag, { className }))));
  document.querySelector("main").append(
    element("header", {}, element("h1", {}, name), element("p", {}, byline), element("p", { className: "warning" }, stress)),
    front,
    element("nav", { ariaLabel: "Findings" }, element("h2", {}, "Findings"), element("ol", {}, ...findings)),
    ...all.map(({ title }, index) =>
      element("article", { id: `part-${index + 1}` }, element("h2", {}, `${index + 1}. ${title}`), holders[index]),
    ),
  );
  let cardsMade = 0;
  const stage = {
    setCards: (blocks, kept, kinds) => blocks.append(...kinds.map((kind) => emptyCard(element, kind, `card-${++cardsMade}`))),
    plot: (body, figure) => Plotly.react(body, { ...figure, config: chartConfig }),
  };
  await Promise.all([drawView(front, cover, stage), ...all.map(({ view }, index) => drawView(holders[index], view, stage))]);
  document.documentElement.style.setProperty("--deal", `"${CSS.escape([...name].slice(0, 100).join(""))}"`);
  document.body.dataset.state = "ready";

  // A copy of a table with its first column and those from `start` up to `end`.
  function piece(table, start, end) {
    const copy = Object.assign(table.cloneNode(true), { className: "piece" });
    for (const row of copy.rows) row.replaceChildren(row.cells[0], ...[...row.cells].slice(start, end));
    return copy;
  }

  // Paper doesn't scroll. A table that is too wide takes the whole width, and then goes on below in equal pieces.
  function fitToPaper(card) {
    const [box, table] = [card.querySelector(".content"), card.querySelector("table")];
    const overflows = () => box.scrollWidth > box.clientWidth + 1;
    card.classList.toggle("wide", overflows());
    const columns = table.rows[0].cells.length - 1;
    for (let count = Math.ceil(box.scrollWidth / box.clientWidth); overflows() && count <= columns; count++) {
      const edge = (index) => 1 + Math.ceil((index * columns) / count);
      box.replaceChildren(table, ...Array.from({ length: count }, (_, index) => piece(table, edge(index), edge(index + 1))));
    }
  }

  // A chart doesn't follow the paper's width by itself, so the page takes that width first.
  for (const [event, printing] of [["beforeprint", true], ["afterprint", false]]) {
    addEventListener(event, () => {
      document.body.classList.toggle("printing", printing);
      for (const copy of document.querySelectorAll(".piece")) copy.remove();
      if (printing) document.querySelectorAll(".card.table").forEach(fitToPaper);
      for (const chart of document.querySelectorAll(".js-plotly-plot")) Plotly.relayout(chart, { autosize: true });
    });
  }
})();
