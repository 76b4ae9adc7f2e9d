// One request is in flight at a time, and edits queue behind it, so answers arrive in order and none is stale.
// A change is two jobs on the server: making it, then drawing its view. Nothing is sent twice unless the user asks.
(() => {
  const lab = (window.tranchelab ??= {});
  const MOST_EDITS = 200;
  const SERVER_AWAY = [408, 429, 502, 503, 504]; // What a proxy says when the server is away or slow.
  const NO_ANSWER_MS = 60_000;
  const NO_ANSWER = "The server isn't answering.";

  let queue = []; // Edits, and steps through the undo history.
  let wanted = false; // Whether the page is behind the queue or the address.
  let change = null; // Taken from the queue, and kept until the server has made it.
  let job = ""; // The one that is running: the change's once that has started, or else the view's.
  let cancelled = "";
  let halted = false; // After a failure, until the user says how to go on.
  let asking = false;
  let place = null;
  let drawn = ""; // The state whose view is on the screen.
  let whenIdle = null;

  const query = (name) => (new URLSearchParams(location.search).get(name) ?? "").slice(0, 200);
  const address = () => ({ path: location.pathname, tab: query("tab"), link: query("link") });

  const state = () => JSON.stringify([location.href, lab.session.current()]);
  const pending = () => change?.edits ?? [];
  const newTicket = () => Array.from(crypto.getRandomValues(new Uint8Array(16)), (byte) => byte.toString(16).padStart(2, "0")).join("");

  function show() {
    wanted = true;
    if (!halted || !pending().length) resume();
  }

  function resume() {
    if (halted) lab.status.stopped("Asking the server…", {});
    halted = false;
    lab.strip.giveWay();
    lab.status.set("busy");
    send();
  }

  lab.edit = (key, value, dragged = false) => {
    const limit = Number(document.getElementById("app").dataset.maxRequest);
    if (new Blob([JSON.stringify(value)]).size > limit) {
      return lab.notify(`That text is larger than the limit of ${limit >> 20} MB. Upload it as a file. The deal is as it was.`);
    }
    const alone = lab.controls.isAction(key);
    // A button that is shown as at work, or as having failed, is pressed again out of impatience, not for a second result.
    if (alone && typeof value === "number" && pending()[0]?.key === key && (halted || change.started)) return resume();
    if (dragged && queue.at(-1)?.dragged && queue.at(-1).key === key) queue.pop();
    queue.push({ key, value, dragged, alone, path: place.path, tab: place.tab });
    show();
  };
  lab.isQueued = (key) => [...pending(), ...queue].some((edit) => edit.key === key);
  lab.isIdle = () => !queue.length && !pending().length;
  lab.refreshWhenIdle = (refresh) => (whenIdle = refresh) && setTimeout(() => !asking && finishIdle(), 100);

  function finishIdle() {
    whenIdle?.();
    whenIdle = null;
  }

  // A button or a file goes alone, so that cancelling it takes no other edit with it.
  function nextChange() {
    while (queue[0]?.steps) {
      lab.session.step(queue.shift().steps);
      lab.controls.clearErrors();
    }
    const end = queue.findIndex((entry) => entry.steps || entry.alone);
    const edits = queue.splice(0, Math.min(end < 0 ? queue.length : end || 1, MOST_EDITS));
    wanted = queue.length > 0;
    // By its ticket the server knows a change that it has already made. A drag does no harm twice.
    const ticket = edits.every(({ dragged }) => dragged) ? "" : newTicket();
    const fields = { ...address(), ...lab.session.current(), shapes: lab.controls.shapes() };
    return { edits, ticket, fields, href: location.href, started: false };
  }

  function nextRequest() {
    if (job && job === cancelled) return { action: "cancel" };
    if (wanted && !pending().length) change = nextChange();
    if (change && !change.started) return { action: "show", ...change.fields, edits: change.edits, ticket: change.ticket };
    return job && { action: "follow" };
  }

  async function send() {
    if (asking || halted) return;
    const request = nextRequest();
    if (!request) {
      finishIdle();
      if (drawn) lab.strip.refresh();
      return lab.status.set("ready");
    }
    asking = true;
    try {
      const { status, failure } = await lab.ask({ job, ...request });
      if (failure) halt(failure);
      else await receive(status, request.action);
    } finally {
      await new Promise((resolve) => setTimeout(resolve)); // The browser may paint before the next round.
      asking = false;
      send();
    }
  }

  // The status of a job, or why there is none.
  lab.ask = async (request) => {
    try {
      const response = await fetch(new URL("/sync", location.origin), {
        method: "POST",
        headers: { "Content-Type": "application/json" },
        body: JSON.stringify(request),
        signal: AbortSignal.timeout(NO_ANSWER_MS),
      });
      if (response.ok) return { status: await response.json() };
      if (SERVER_AWAY.includes(response.status)) return { failure: NO_ANSWER };
      const explained = response.status < 500 && response.headers.get("Content-Type")?.startsWith("text/plain");
      return { failure: (explained && (await response.text())) || `The server failed on this request (status ${response.status}).` };
    } catch {
      return { failure: NO_ANSWER };
    }
  };

  lab.abandon = (id) => fetch(new URL(`/jobs/${id}`, location.origin), { method: "DELETE", keepalive: true }).catch(() => {});

  function halt(reason) {
    halted = true;
    lab.status.set("offline");
    if (!pending().length) return lab.status.stopped(reason, { "Try again": resume });
    const drop = () => ((change = null), show());
    lab.status.stopped(`${reason} Your last change is kept until you choose.`, { "Try again": resume, "Drop the change": drop });
  }

  function showPlace(answer, href) {
    if (answer.place.path !== place?.path || answer.place.tab !== place?.tab) {
      lab.clearView();
      scrollTo(0, 0);
    }
    place = answer.place;
    lab.showPlace(place);
    if (location.href !== href) return; // The user has gone on since.
    const url = place.path + (place.tab === place.tabs[0].name ? "" : `?tab=${place.tab}`);
    history[answer.moved ? "pushState" : "replaceState"](null, "", url);
  }

  function follow(status, text) {
    job = status.id;
    lab.status.running(text, status, () => {
      cancelled = status.id;
      send();
    });
  }

  async function showView(status) {
    if (status.state === "running") return follow(status, "Calculating…");
    job = "";
    if (status.state === "done") {
      lab.status.clear();
      drawn = state();
      return lab.showView(JSON.parse(status.result));
    }
    lab.clearView();
    drawn = "";
    const text = status.state === "lost" ? "The calculation was interrupted on the server." : "The calculation was cancelled.";
    lab.status.stopped(status.reason || text, { "Run again": show });
  }

  function showChange(answer) {
    const { edits, href } = change;
    const last = edits.at(-1);
    change = null;
    drawn = "";
    lab.session.record(answer, last?.dragged && last.key);
    lab.strip.markIfStale();
    if (edits.some(({ key }) => key === "header.open")) lab.controls.clearErrors();
    showPlace(answer, href);
    lab.controls.update(answer, edits);
    if (answer.notice) lab.notify(answer.notice);
    if (answer.link) lab.offerLink(answer.link);
    if (answer.download) download(answer.download);
    return showView(answer.job);
  }

  // A server that can't write to its disk sends the file in its answer.
  function download({ key, name, base64 }) {
    if (key) return lab.saveFile("", `/files/${key}`);
    const text = atob(base64);
    const bytes = new Uint8Array(text.length).map((_, index) => text.charCodeAt(index));
    lab.saveFile(name, URL.createObjectURL(new Blob([bytes], { type: "application/octet-stream" })));
  }

  function showUnmadeChange(status, action) {
    const last = change.edits.at(-1);
    if (status.state === "running") {
      change.started = true;
      return follow(status, last ? lab.controls.describe(last) : "Opening the page…");
    }
    job = "";
    if (action !== "cancel") {
      Object.assign(change, { started: false, ticket: newTicket() });
      return halt("The work was interrupted on the server.");
    }
    change = null;
    lab.controls.restore();
    if (last) lab.notify("Cancelled. The deal is as it was.");
    return last && drawn === state() ? lab.status.clear() : showView(status);
  }

  function receive(status, action) {
    if (!change) return showView(status);
    return status.state === "done" ? showChange(JSON.parse(status.result)) : showUnmadeChange(status, action);
  }

  function start() {
    lab.applyTheme();
    show();
  }

  (window.dash_clientside ??= {}).tranchelab = { start, collect: () => lab.controls.collect() };

  addEventListener("click", (event) => {
    const button = event.target.closest("#undo, #redo, #theme");
    if (button?.id === "theme") return lab.switchTheme();
    if (button && button.ariaDisabled !== "true") {
      queue.push({ steps: button.id === "undo" ? -1 : 1 });
      return show();
    }
    const link = event.target.closest("#app a[href^='/']");
    if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    history.pushState(null, "", link.getAttribute("href"));
    show();
  });
  addEventListener("popstate", show);
  addEventListener("pagehide", () => job && lab.abandon(job));
})();
