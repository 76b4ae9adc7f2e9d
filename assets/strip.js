// The figures against the baseline. They are asked for once the view is drawn, and give way to the next change.
(() => {
  const lab = (window.tranchelab ??= {});
  const PAUSE_MS = 120; // Longer than the gap between two moves of a drag.

  let shown = ""; // The state whose figures are on the screen.
  let round = null; // The asking that is under way.

  const holder = () => document.getElementById("change");

  function state() {
    const { deal, options } = lab.session.current();
    return JSON.stringify([deal, options._baseline, options.tranche, options["stress.precision"]]);
  }

  function draw({ stats = [], finding = "", warning = "" }) {
    const words = warning || finding;
    holder().replaceChildren(...stats.map((stat) => lab.statNode(stat, "figure")), lab.element("span", { className: "words" }, words));
    holder().classList.remove("stale");
  }

  async function fetchFigures(own) {
    const asked = state();
    let { status, failure } = await lab.ask({ action: "strip", ...lab.session.current() });
    while (status?.state === "running") {
      own.job = status.id;
      if (own !== round) return lab.abandon(own.job);
      ({ status, failure } = await lab.ask({ action: "follow", job: own.job }));
    }
    if (own !== round) return;
    const done = status?.state === "done";
    draw(done ? JSON.parse(status.result) : { warning: failure || "The comparison with the baseline was interrupted." });
    shown = done ? asked : "";
    end();
  }

  function end() {
    round = null;
    holder().ariaBusy = "false";
  }

  lab.strip = {
    giveWay() {
      clearTimeout(round?.timer);
      if (round?.job) lab.abandon(round.job);
      end();
    },
    markIfStale: () => holder().classList.toggle("stale", shown !== state()),
    refresh() {
      if (round || shown === state()) return;
      const own = (round = { timer: setTimeout(() => fetchFigures(own), PAUSE_MS) });
      holder().ariaBusy = "true";
    },
  };

  addEventListener("pagehide", () => round && lab.strip.giveWay());
})();
