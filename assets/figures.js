// A Chart as a plotly figure in the current theme. The offline report uses this file too.
(() => {
  const lab = (window.tranchelab ??= {});
  const LOG_DECADES = 6;
  const NARROW_PIXELS = 640; // Below this, the "1 in N" labels of a factor axis would run together.

  const themeColour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();

  function template() {
    const [ink, muted, line, card] = ["ink", "muted", "line", "card"].map(themeColour);
    const axis = {
      gridcolor: line, linecolor: line, zerolinecolor: line, automargin: true,
      ticklabelstandoff: 3, tickfont: { size: 11, color: muted }, title: { font: { size: 12, color: muted }, standoff: 8 },
    };
    return {
      layout: {
        font: { family: themeColour("font"), size: 12, color: ink },
        paper_bgcolor: card, plot_bgcolor: card,
        margin: { l: 56, r: 16, t: 12, b: 44 },
        xaxis: axis, yaxis: axis,
        legend: { orientation: "h", x: 0, y: 1.01, yanchor: "bottom", font: { size: 11 } },
        hoverlabel: { bgcolor: card, bordercolor: line, font: { color: ink }, namelength: -1 },
        modebar: { bgcolor: "rgba(0,0,0,0)", color: muted, activecolor: ink },
      },
    };
  }

  // A copy in which colours such as "@ink" are filled in. plotly also writes into the figure that it is given.
  function themed(figure) {
    const colours = { "@ink": themeColour("ink"), "@muted": themeColour("muted"), "@card": themeColour("card") };
    const fill = (value) => (Array.isArray(value) ? value.map(fill) : typeof value === "string" ? (colours[value] ?? value) : value);
    return JSON.parse(JSON.stringify(figure, (key, value) => (key.endsWith("color") ? fill(value) : value)));
  }

  // Left to itself, a log axis would stretch down to probabilities of 1e-30.
  function logAxis(axis, data) {
    const values = data.flatMap((trace) => trace.y ?? []).filter((value) => value > 0);
    if (!values.length) return axis;
    const top = Math.log10(values.reduce((a, b) => Math.max(a, b)));
    const bottom = Math.max(Math.log10(values.reduce((a, b) => Math.min(a, b))), top - LOG_DECADES);
    const margin = 0.08 + 0.03 * (top - bottom);
    return { ...axis, type: "log", range: [bottom - margin, top + margin], dtick: top - bottom > 1.5 ? 1 : "D2" };
  }

  lab.chartConfig = { displayModeBar: false, showSendToCloud: false, showTips: false, doubleClick: "reset", responsive: true };

  // `uirevision` keeps the user's zoom from one figure to the next.
  lab.figure = (chart, log, width) => {
    const { data, layout } = themed({ data: chart.data, layout: chart.layout });
    const onlyLines = data.every((trace) => trace.type === "scatter") && data.some((trace) => trace.mode?.includes("lines"));
    if (width < NARROW_PIXELS && layout.xaxis?.ticktext) {
      layout.xaxis.ticktext = layout.xaxis.ticktext.map((label) => String(label).replace("<br>1 in ", "<br>1 in<br>"));
    }
    if (log) layout.yaxis = logAxis(layout.yaxis, data);
    const hovermode = onlyLines && !chart.clicks ? "x unified" : "closest"; // A click must mean one point.
    return { data, layout: { template: template(), hovermode, uirevision: `log ${log}`, ...layout } };
  };

  lab.saveChartImage = async ({ data, layout }, chart, filename) => {
    const title = { text: chart.title.replaceAll("&", "&amp;").replaceAll("<", "&lt;"), x: 0.01, y: 0.98, yanchor: "top" };
    const figure = { data, layout: { ...layout, title, margin: { ...layout.margin, t: 80 } } };
    lab.saveFile(filename, await Plotly.toImage(figure, { format: "png", width: 1000, height: 560, scale: 2 }));
  };
})();
