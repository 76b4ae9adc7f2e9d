// One request is in flight at a time, and edits queue behind it, so answers arrive in order and none is stale.
(() => {
  const lab = (window.tranchelab ??= {});
  const MOST_RESTARTS = 2;
  const MOST_FAULTS = 3;
  const MOST_EDITS = 200;
  const TRY_LATER = [408, 429, 502, 503, 504]; // What a proxy says while the server is away.
  const NO_ANSWER_MS = 180_000;

  let queue = []; // Edits, and steps through the undo history.
  let wanted = null; // An action other than following the job: "show" or "cancel".
  let flight = null;
  let place = null;
  let job = "";
  let whenIdle = null;
  let retryTimer;
  let [number, failures, faults, restarts] = [0, 0, 0, 0];

  const view = () => document.getElementById("view");
  const query = (name) => (new URLSearchParams(location.search).get(name) ?? "").slice(0, 200);
  const address = () => ({ path: location.pathname, tab: query("tab"), link: query("link") });

  function ask(action) {
    wanted = action;
    lab.status.set("busy");
    send();
  }

  lab.edit = (key, value, dragged = false) => {
    const limit = Number(document.getElementById("app").dataset.maxRequest);
    if (typeof value === "string" && new Blob([JSON.stringify(value)]).size > limit) {
      return lab.notify(`That text is larger than the limit of ${limit >> 20} MB. Upload it as a file. The deal is as it was.`);
    }
    if (dragged && queue.at(-1)?.dragged && queue.at(-1).key === key) queue.pop();
    queue.push({ key, value, dragged, path: place.path, tab: place.tab });
    ask("show");
  };
  lab.isQueued = (key) => queue.some((edit) => edit.key === key);
  lab.isIdle = () => !queue.length && !flight?.edits.length;
  lab.refreshWhenIdle = (refresh) => (whenIdle = refresh) && setTimeout(() => !flight && finishIdle(), 100);

  function finishIdle() {
    whenIdle?.();
    whenIdle = null;
  }

  function send() {
    if (flight || !(wanted || job)) return;
    while (queue[0]?.steps) {
      lab.session.step(queue.shift().steps);
      lab.controls.clearErrors();
    }
    const nextStep = queue.findIndex((entry) => entry.steps);
    const edits = queue.splice(0, Math.min(nextStep < 0 ? queue.length : nextStep, MOST_EDITS));
    const action = edits.length ? "show" : (wanted ?? "follow");
    wanted = queue.length ? "show" : null;
    const shown = action === "show" && { ...address(), ...lab.session.current(), edits, shapes: lab.controls.shapes() };
    const sent = (flight = { number: ++number, edits, action, href: location.href });
    sent.timer = setTimeout(() => fail(sent), NO_ANSWER_MS);
    dash_clientside.set_props("request", { data: { number, action, job, ...shown } });
  }

  // Returns whether it was still awaited.
  function abandon(sent) {
    if (!sent || sent.over) return false;
    clearTimeout(sent.timer);
    sent.over = true;
    flight = null;
    lab.status.set("offline");
    return true;
  }

  function fail(sent) {
    if (!abandon(sent)) return;
    queue = [...sent.edits, ...queue];
    wanted ??= sent.action === "follow" ? null : sent.action;
    lab.status.stopped("The server isn't answering. Your changes are kept, and will be sent when it is back.", "Try now", send);
    clearTimeout(retryTimer);
    retryTimer = setTimeout(send, Math.min(500 * 2 ** failures++, 5000));
  }

  function giveUp(sent, reason) {
    if (!abandon(sent)) return;
    [queue, wanted, job, faults] = [[], null, "", 0];
    lab.clearView(view());
    const lost = sent.edits.length ? " Your last change was not made." : "";
    lab.status.stopped(reason + lost, "Reload", () => location.reload());
  }

  async function watch(sent, answering) {
    try {
      const response = (await answering).clone();
      const { ok, status, headers } = response;
      const text = await response.text();
      if (ok) return;
      if (TRY_LATER.includes(status) || (status >= 500 && ++faults < MOST_FAULTS)) return fail(sent);
      const explained = status < 500 && headers.get("Content-Type")?.startsWith("text/plain");
      giveUp(sent, explained ? text : `The server failed on this request (status ${status}).`);
    } catch {
      fail(sent);
    }
  }

  // Dash tells a page nothing of a call that fails, so its calls are watched here.
  const plainFetch = window.fetch.bind(window);
  window.fetch = (url, options) => {
    const answering = plainFetch(url, options);
    if (String(url).includes("/_dash-update-component")) watch(flight, answering);
    return answering;
  };

  function showPlace(answer, sent) {
    if (answer.place.path !== place?.path || answer.place.tab !== place?.tab) {
      lab.clearView(view());
      scrollTo(0, 0);
    }
    place = answer.place;
    lab.showPlace(place);
    if (location.href !== sent.href) return; // The user has gone on since.
    const url = place.path + (place.tab === place.tabs[0].name ? "" : `?tab=${place.tab}`);
    history[answer.moved ? "pushState" : "replaceState"](null, "", url);
  }

  async function showJob(status) {
    job = status.state === "running" ? status.id : "";
    if (status.state === "running") return lab.status.running(status, () => ask("cancel"));
    if (status.state === "lost" && restarts++ < MOST_RESTARTS) return (wanted ??= "show");
    restarts = 0;
    if (status.state === "done") {
      lab.status.clear();
      return lab.drawView(view(), JSON.parse(status.view));
    }
    lab.clearView(view());
    const text = status.state === "lost" ? "The calculation was interrupted on the server." : "The calculation was cancelled.";
    lab.status.stopped(status.reason || text, "Run again", () => ask("show"));
  }

  async function finish(answer) {
    try {
      await showJob(answer.job);
    } finally {
      // Yielding lets Dash draw the controls, and the browser paint, before the next round.
      await new Promise((resolve) => setTimeout(resolve));
      flight = null;
      if (wanted || job) send();
      else {
        finishIdle();
        lab.status.set("ready");
      }
    }
  }

  function receive(text) {
    let children = Array(3).fill(dash_clientside.no_update);
    if (!text) {
      lab.applyTheme();
      setTimeout(() => ask("show"));
      return children;
    }
    const [answer, sent] = [JSON.parse(text), flight];
    if (answer.number !== sent?.number || sent.over) return children;
    clearTimeout(sent.timer);
    sent.over = true;
    failures = faults = 0;
    if (answer.regions) {
      const last = sent.edits.at(-1);
      lab.session.record(answer, last?.dragged && last.key);
      if (sent.edits.some(({ key }) => key === "header.open")) lab.controls.clearErrors();
      showPlace(answer, sent);
      children = lab.controls.update(answer, sent.edits);
      if (answer.notice) lab.notify(answer.notice);
      if (answer.link) lab.offerLink(answer.link);
      if (answer.download) lab.saveFile("", `/files/${answer.download}`);
    }
    finish(answer);
    return children;
  }

  (window.dash_clientside ??= {}).tranchelab = { receive, collect: () => lab.controls.collect() };

  addEventListener("click", (event) => {
    const button = event.target.closest("#undo, #redo, #theme");
    if (button?.id === "theme") return lab.switchTheme();
    if (button && button.ariaDisabled !== "true") {
      queue.push({ steps: button.id === "undo" ? -1 : 1 });
      return ask("show");
    }
    const link = event.target.closest("#app a[href^='/']");
    if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    history.pushState(null, "", link.getAttribute("href"));
    ask("show");
  });
  addEventListener("popstate", () => ask("show"));
  addEventListener("pagehide", () => {
    if (job) fetch(new URL(`/jobs/${job}`, location.origin), { method: "DELETE", keepalive: true }).catch(() => {});
  });
})();
