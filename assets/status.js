// The status line, notices, and the marks on the menu and tabs. `body[data-state]` is busy, ready or offline.
(() => {
  const lab = (window.tranchelab ??= {});
  const byId = (id) => document.getElementById(id);
  const WAITING = {
    compiling: "Compiling the engine for this machine. This is needed only once.",
    queued: "Waiting for one of the team's workers…",
    "no worker": "Calculating on the web server, as none of the team's workers could take this…",
  };
  let noticeTimer;
  let uploads = 0;
  let state = "busy";

  lab.notify = (text) => {
    byId("notice").textContent = text;
    clearTimeout(noticeTimer);
    noticeTimer = setTimeout(() => (byId("notice").textContent = ""), 4000 + 50 * text.length);
  };

  // The line is kept while its buttons stay the same, so that a click isn't lost to a redraw.
  function line(text, actions, progress) {
    const holder = byId("status");
    const labels = Object.keys(actions).join();
    if (!holder.firstChild || holder.labels !== labels) {
      const button = (label) => lab.element("button", { className: "tool", onclick: () => holder.actions[label]() }, label);
      holder.replaceChildren(lab.element("span"), lab.element("progress", { ariaLabel: "Progress" }), ...Object.keys(actions).map(button));
    }
    Object.assign(holder, { labels, actions });
    byId("view").classList.add("stale");
    const [words, bar] = holder.children;
    if (words.textContent !== text) words.textContent = text;
    bar.hidden = progress === undefined;
    bar.value = progress ?? 0;
  }

  lab.status = {
    set(next) {
      state = next;
      document.body.dataset.state = uploads ? "busy" : state;
    },
    uploading(started) {
      uploads += started ? 1 : -1;
      lab.status.set(state);
    },
    clear() {
      byId("status").replaceChildren();
      byId("view").classList.remove("stale");
    },
    running: (text, { progress, waiting }, cancel) => line(WAITING[waiting] ?? text, { Cancel: cancel }, progress),
    // `actions` are by their buttons' labels.
    stopped: (text, actions) => line(text, actions),
  };

  lab.showPlace = (place) => {
    document.title = `${place.title} · TrancheLab`;
    byId("title").textContent = place.title;
    byId("work").classList.toggle("editors-first", place.editorsFirst);
    for (const link of byId("pages").children) link.ariaCurrent = link.pathname === place.path ? "page" : null;
    const tabs = place.tabs.length > 1 ? place.tabs : [];
    if (byId("tabs").dataset.path !== place.path) {
      byId("tabs").dataset.path = place.path;
      byId("tabs").replaceChildren(...tabs.map(({ name, title }) => lab.element("a", { href: `${place.path}?tab=${name}` }, title)));
    }
    tabs.forEach(({ name }, index) => (byId("tabs").children[index].ariaCurrent = name === place.tab ? "true" : null));
  };
})();
