// Draws the report from the data embedded in it, with the dashboard's own scripts.
(async () => {
  const { element, drawView } = window.tranchelab;
  const { name, byline, shock, cover, chapters, appendix } = JSON.parse(document.getElementById("contents").textContent);
  const all = [...chapters, appendix];

  const findings = chapters.map(({ title, view }, index) =>
    element("li", {}, element("a", { href: `#part-${index + 1}` }, title), element("p", {}, view.finding || view.warning)),
  );
  const [front, holders] = [element("div"), all.map(() => element("div"))];
  document.querySelector("main").append(
    element("header", {}, element("h1", {}, name), element("p", {}, byline), element("p", { className: "warning" }, shock)),
    front,
    element("nav", { ariaLabel: "Findings" }, element("h2", {}, "Findings"), element("ol", {}, ...findings)),
    ...all.map(({ title }, index) =>
      element("article", { id: `part-${index + 1}` }, element("h2", {}, `${index + 1}. ${title}`), holders[index]),
    ),
  );
  await Promise.all([drawView(front, cover), ...all.map(({ view }, index) => drawView(holders[index], view))]);
  document.body.dataset.state = "ready";

  // A chart doesn't follow the paper's width by itself, so the page takes that width first.
  for (const [event, printing] of [["beforeprint", true], ["afterprint", false]]) {
    addEventListener(event, () => {
      document.body.classList.toggle("printing", printing);
      for (const chart of document.querySelectorAll(".js-plotly-plot")) Plotly.relayout(chart, { autosize: true });
    });
  }
})();
