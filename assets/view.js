// Draws a View. Users' text goes in as text, never as HTML. The offline report uses this file too.
(() => {
  const lab = (window.tranchelab ??= {});
  const PROSE_LENGTH = 40; // A longer cell keeps some width, or a narrow screen gives it a word a line.

  lab.element = (tag, properties = {}, ...children) => {
    const node = Object.assign(document.createElement(tag), properties);
    node.append(...children.filter((child) => child));
    return node;
  };
  const element = lab.element;

  lab.saveFile = (download, href) => element("a", { download, href }).click();

  const fileName = (title, extension) => `${title.replace(/[^\p{L}\p{N}]+/gu, " ").trim().slice(0, 80)}.${extension}`;

  function csvCell(cell) {
    if (typeof cell !== "string") return cell ?? "";
    // A spreadsheet would run a cell that starts like a formula.
    return `"${(/^\s*[=+\-@]|^[\t\r]/.test(cell) ? `'${cell}` : cell).replaceAll('"', '""')}"`;
  }

  function saveCsv(table) {
    const text = table.csv.map((row) => row.map(csvCell).join(",")).join("\r\n");
    lab.saveFile(fileName(table.title, "csv"), URL.createObjectURL(new Blob([`\ufeff${text}\r\n`], { type: "text/csv" })));
  }

  const tool = (text, ariaLabel, onclick) => element("button", { className: "tool", ariaLabel, onclick }, text);

  function tableNode({ columns, rows, colours }) {
    const kind = (index) => (columns[index].numeric ? "numeric" : "");
    // Where a table is short of room, an error goes under its figure.
    const withError = (text, index) => (kind(index) ? text.split(/ (?=± )/).flatMap((part, n) => [n ? " " : "", element("span", {}, part)]) : [text]);
    const head = columns.map(({ label, help }, i) => element("th", { scope: "col", className: kind(i), ...(help && { title: help }) }, label));
    const body = rows.map((row, r) => {
      const cells = row.map((text, i) => element("td", { className: kind(i) || (text.length > PROSE_LENGTH ? "prose" : "") }, ...withError(text, i)));
      if (colours[r]) {
        const background = colours[r].replace(/^@(.*)/, "var(--$1)");
        cells[0].prepend(element("span", { className: "swatch", style: `background: ${background}` }));
      }
      return element("tr", {}, ...cells);
    });
    return element("table", {}, element("thead", {}, element("tr", {}, ...head)), element("tbody", {}, ...body));
  }

  // `split` puts what it matched at the odd places. A lone letter is a variable, and is set in italics.
  const pieces = (text, pattern, matched, rest) => text.split(pattern).flatMap((piece, index) => (index % 2 ? matched : rest)(piece));
  const variables = (text) => pieces(text, /((?<![A-Za-z])[A-Za-z](?![A-Za-z])|[α-ω])/, (letter) => element("var", {}, letter), String);
  const script = (piece) => element(piece[0] === "_" ? "sub" : "sup", {}, ...variables(piece.slice(2, -1)));
  const lowered = (text, rest = String) => pieces(text, /([_^]\{[^}]*\})/, script, rest);
  const typeset = (text) => lowered(text, variables);

  // Each kind of block fills a new card and returns the function that updates it.
  const FILLERS = {
    chart(body, tools, stage) {
      let chart, log;
      const draw = () => {
        toggle.ariaPressed = String(log ?? chart.log);
        return stage.plot(body, lab.figure(chart, log ?? chart.log, body.clientWidth));
      };
      const toggle = tool("Log scale", null, () => ((log = !(log ?? chart.log)), draw()));
      const save = () => lab.saveChartImage(body.parentNode.querySelector(".js-plotly-plot"), chart, fileName(chart.title, "png"));
      tools.append(toggle, tool("PNG", "PNG image of the chart", save));
      body.role = "img";
      return (block) => {
        chart = block;
        toggle.hidden = block.log === null;
        body.ariaLabel = `Chart: ${block.title}`;
        body.dataset.clicks = block.clicks;
        body.style.height = `${block.height}px`;
        return draw();
      };
    },
    table(body, tools) {
      let table;
      tools.append(tool("CSV", "CSV file of the table", () => saveCsv(table)));
      Object.assign(body, { tabIndex: 0, role: "group" });
      return (block) => {
        table = block;
        body.ariaLabel = block.title;
        body.replaceChildren(tableNode(block));
      };
    },
    prose: (body) => (block) => {
      const items = block.paragraphs.map((text) => element(block.bullets ? "li" : "p", {}, text));
      body.replaceChildren(...(block.bullets ? [element("ul", {}, ...items)] : items));
      if (block.link) body.append(element("a", { className: "onward", href: block.link[1] }, block.link[0]));
    },
    formulas: (body) => (block) => {
      const rows = block.rows.flatMap(([words, formula]) => [element("dt", {}, ...lowered(words)), element("dd", {}, ...typeset(formula))]);
      body.replaceChildren(element("dl", {}, ...rows));
    },
  };

  // `make` is `element`, or its like for Dash components.
  lab.emptyCard = (make, kind, id) =>
    make(
      "section",
      { className: `card ${kind}`, id },
      make("div", { className: "heading" }, make("h2", {}), make("div", { className: "tools" })),
      make("div", { className: "content", id: `${id}-content` }),
      make("p", { className: "caption" }),
    );

  function updater(card, kind, stage) {
    const [title, tools, body, caption] = card.querySelectorAll("h2, .tools, .content, .caption");
    const fill = FILLERS[kind](body, tools, stage);
    let drawn;
    return (block) => {
      const signature = JSON.stringify(block) + document.documentElement.dataset.mantineColorScheme;
      if (signature === drawn) return;
      drawn = signature;
      title.textContent = block.title;
      title.hidden = !block.title;
      caption.textContent = block.caption ?? "";
      return fill(block);
    };
  }

  lab.statNode = ({ label, value, detail }, kind) =>
    element("div", { className: kind }, ...Object.entries({ label, value, detail }).map(([className, text]) => element("span", { className }, text)));

  function widenToFit(card) {
    const body = card.querySelector(".content");
    card.classList.remove("overflowing");
    card.classList.toggle("overflowing", body.scrollWidth > body.clientWidth + 1);
  }

  // Cards stay in place from one view to the next, which keeps redrawing quick and keeps each chart's zoom.
  // The `stage` differs between page and report: `setCards` replaces all but the first `kept`, and `plot` draws a figure.
  lab.drawView = async (holder, view, stage) => {
    const [warning, finding, stats, blocks, notes] = holder.children;
    warning.textContent = view.warning;
    finding.textContent = view.finding;
    stats.replaceChildren(...view.stats.map((stat) => lab.statNode(stat, "stat")));
    notes.replaceChildren(...view.notes.map((note) => element("li", {}, note)));
    const kinds = view.blocks.map(({ kind }) => kind);
    // plotly remembers that an axis held bars a step of 1 apart, so a chart that turns on its side needs a new card.
    const shapes = view.blocks.map(({ kind, data }) => `${kind} ${data?.some((trace) => trace.orientation === "h")}`);
    let kept = 0;
    while (kept < kinds.length && blocks.children[kept]?.drawnAs === shapes[kept]) kept++;
    if (kept < Math.max(kinds.length, blocks.children.length)) stage.setCards(blocks, kept, kinds.slice(kept));
    const cards = [...blocks.children];
    cards.forEach((card, index) => {
      card.drawnAs = shapes[index];
      card.style.setProperty("--span", view.blocks[index].span);
    });
    await Promise.all(cards.map((card, index) => (card.update ??= updater(card, kinds[index], stage))(view.blocks[index])));
    cards.filter((card) => card.matches(".table")).forEach(widenToFit);
  };
})();
