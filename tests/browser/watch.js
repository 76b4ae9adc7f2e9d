// Runs before a page's own scripts, and knows when it has nothing left to do, however slow the machine.
(() => {
  const LONGEST_DEBOUNCE_MS = 500; // A longer timer is a time limit or a notice, and no step of the work.
  const plain = Object.fromEntries(
    ["setTimeout", "clearTimeout", "requestAnimationFrame"].map((name) => [name, window[name].bind(window)]),
  );
  const timers = new Map();
  let fired = 0;

  window.setTimeout = (action, delay = 0, ...more) => {
    const id = plain.setTimeout(() => (timers.delete(id), fired++, action(...more)), delay);
    timers.set(id, delay);
    return id;
  };
  window.clearTimeout = (id) => (timers.delete(id), plain.clearTimeout(id));
  window.requestAnimationFrame = (action) => plain.requestAnimationFrame((time) => (fired++, action(time)));

  const all = (selector) => [...document.querySelectorAll(selector)];

  // dcc.Graph and the grid fetch their scripts when first shown.
  const drawn = () =>
    document.body.dataset.state === "ready" &&
    !document.querySelector("#change[aria-busy=true]") &&
    !document.querySelector(".card .dash-graph--pending") &&
    all(".card.chart").every((card) => card.querySelector(".main-svg")) &&
    all(".control.grid").every((grid) => grid.querySelector(".ag-header-cell")) &&
    document.getAnimations().every((animation) => animation.playState !== "running");

  // A frame, and then every task that was waiting.
  const turn = () => new Promise(plain.requestAnimationFrame).then(() => scheduler.postTask(() => {}, { priority: "background" }));

  async function until(condition) {
    for (let before; before !== fired || !condition(); await turn()) before = condition() ? fired : undefined;
    return true;
  }

  window.watched = {
    notice: "",
    settled: () => until(() => drawn() && [...timers.values()].every((delay) => delay > LONGEST_DEBOUNCE_MS)),
    nothingScheduled: () => until(() => !timers.size),
  };

  new MutationObserver(() => {
    watched.notice = document.getElementById("notice")?.textContent || watched.notice;
    const status = document.getElementById("status")?.textContent;
    if (status && sessionStorage.cancelAt && status.includes(sessionStorage.cancelAt)) {
      delete sessionStorage.cancelAt;
      document.querySelector("#status button").click();
    }
  }).observe(document, { childList: true, subtree: true });
})();
