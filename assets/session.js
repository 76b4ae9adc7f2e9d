// What the browser remembers: the deal's key with its undo history, the view's options, and the theme.
(() => {
  const lab = (window.tranchelab ??= {});
  const MOST_UNDOS = 100;
  const SAME_DRAG_MS = 1500;

  // A tab keeps its own deal; a new tab starts from the one last used. Storage may be blocked or full.
  function recall(name) {
    try {
      return JSON.parse(sessionStorage.getItem(name) ?? localStorage.getItem(name));
    } catch {
      return null;
    }
  }

  function remember(name, value) {
    try {
      for (const storage of [sessionStorage, localStorage]) storage.setItem(name, JSON.stringify(value));
    } catch {
      lab.notify("This browser won't store the deal, so a reload will lose it.");
    }
  }

  const state = { history: [], at: -1, options: {}, ...recall("tranchelab.session") };
  let lastDrag = { key: null, time: 0 };

  function changed() {
    remember("tranchelab.session", state);
    document.getElementById("undo").ariaDisabled = String(state.at <= 0);
    document.getElementById("redo").ariaDisabled = String(state.at >= state.history.length - 1);
  }

  // A step of history also holds `_origin`, the saved deal that Save would replace, and `_baseline`.
  // Undoing the opening of a deal takes both back, but a baseline that the user has set holds for all of that deal's steps.
  lab.session = {
    current() {
      const deal = state.history[state.at]?.deal ?? "";
      return { deal, options: state.options, carried: state.carried?.[deal] ?? "" };
    },

    // One drag of a slider is one step of undo.
    record({ deal, options, carried }, draggedKey) {
      if (carried) state.carried = { [deal]: carried }; // The server's disk couldn't take it.
      state.options = options;
      if (deal !== state.history[state.at]?.deal) {
        const sameDrag = draggedKey && draggedKey === lastDrag.key && Date.now() - lastDrag.time < SAME_DRAG_MS;
        state.history = [...state.history.slice(0, state.at + (sameDrag ? 0 : 1)), { deal }].slice(-MOST_UNDOS);
        state.at = state.history.length - 1;
        lastDrag = { key: draggedKey, time: Date.now() };
      } else {
        const replaced = state.history[state.at].baseline;
        for (const step of state.history) if (step.baseline === replaced) step.baseline = options._baseline;
      }
      Object.assign(state.history[state.at], { origin: options._origin, baseline: options._baseline });
      changed();
    },

    step(steps) {
      state.at = Math.max(0, Math.min(state.at + steps, state.history.length - 1));
      state.options._origin = state.history[state.at]?.origin;
      state.options._baseline = state.history[state.at]?.baseline;
      lastDrag.key = null;
      changed();
    },
  };

  let theme = recall("tranchelab.theme") ?? (matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light");

  lab.applyTheme = () => (document.documentElement.dataset.mantineColorScheme = theme);

  lab.switchTheme = () => {
    theme = theme === "dark" ? "light" : "dark";
    remember("tranchelab.theme", theme);
    lab.applyTheme();
    lab.showView();
  };

  lab.applyTheme();
})();
