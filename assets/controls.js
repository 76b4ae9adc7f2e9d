// Keeps the Dash components in step with the server, and tells the user's edits from the server's echoes.
(() => {
  const lab = (window.tranchelab ??= {});
  const EDITED_PROP = { field: "value", slider: "value", switch: "checked" };

  const regions = {};
  const shown = new Map(); // What each component's props hold now, as JSON.
  const errors = new Map();
  let dragging = false;

  const slot = (key, role, prop) => JSON.stringify([key, role, prop]);
  const controlNode = (key) => document.querySelector(`.control[data-key="${CSS.escape(key)}"]`);

  function* entries(region) {
    for (const [key, roles] of Object.entries(region.props)) {
      for (const [role, props] of Object.entries(roles)) yield [key, role, props];
    }
  }

  function setChanged(key, role, props) {
    const changed = Object.entries(props).filter(([prop, value]) => shown.get(slot(key, role, prop)) !== JSON.stringify(value));
    for (const [prop, value] of changed) shown.set(slot(key, role, prop), JSON.stringify(value));
    if (changed.length) dash_clientside.set_props({ key, role }, structuredClone(Object.fromEntries(changed)));
  }

  function showError(key, message) {
    const node = controlNode(key);
    if (message) errors.set(key, message);
    else if (!errors.delete(key)) return;
    if (!node) return message && lab.notify(message);
    node.querySelector(".error").textContent = message;
    node.querySelector("input, textarea")?.setAttribute("aria-invalid", Boolean(message));
  }

  function echo(region) {
    for (const [key, role, props] of entries(region)) {
      const keepsBadEntry = errors.has(key) && role === "field" && !props.data;
      if (!keepsBadEntry && !lab.isQueued(key) && !(dragging && role === "slider")) setChanged(key, role, props);
    }
  }

  // Gives a Dash component new children, which are in the document when this returns.
  lab.setChildren = (id, children) => ReactDOM.flushSync(() => dash_clientside.set_props(id, { children }));

  // The focus stays where it was, and open sections stay open.
  function redraw(name, children) {
    const holder = document.getElementById(name);
    const focused = holder.contains(document.activeElement) && document.activeElement.closest(".control")?.dataset.key;
    const open = [...holder.querySelectorAll("details[open] > summary")].map((summary) => summary.textContent);
    holder.querySelectorAll(".control").forEach((node) => showError(node.dataset.key, ""));
    lab.setChildren(name, children);
    for (const summary of holder.querySelectorAll("summary")) summary.parentNode.open ||= open.includes(summary.textContent);
    if (focused && document.activeElement === document.body) controlNode(focused)?.querySelector("input, button")?.focus();
  }

  lab.controls = {
    shapes: () => Object.fromEntries(Object.entries(regions).map(([name, region]) => [name, region.shape])),

    clearErrors: () => [...errors.keys()].forEach((key) => showError(key, "")),

    // Puts back what the server last sent.
    restore: () => Object.values(regions).forEach(echo),

    // What to call the work that an edit has started.
    describe({ key }) {
      const node = controlNode(key);
      if (node?.matches(".button")) return `Working on “${node.querySelector("button").textContent}”…`;
      return node?.matches(".upload") ? "Reading the file…" : "Making your change…";
    },

    isAction: (key) => Boolean(controlNode(key)?.matches(".button, .upload")),

    update(answer, edits) {
      for (const { key } of edits) showError(key, answer.errors[key] ?? "");
      for (const [name, region] of Object.entries(answer.regions)) {
        const sameShape = !region.children || regions[name]?.shape === region.shape;
        regions[name] = region;
        if (sameShape) {
          echo(region);
          continue;
        }
        for (const [key, role, props] of entries(region)) {
          for (const [prop, value] of Object.entries(props)) shown.set(slot(key, role, prop), JSON.stringify(value));
          shown.delete(slot(key, role, "n_clicks")); // A redrawn button counts its clicks afresh.
          if (answer.errors[key]) lab.notify(answer.errors[key]);
        }
        redraw(name, region.children);
      }
    },

    collect() {
      const { triggered, inputs_list: inputs } = dash_clientside.callback_context;
      const changed = new Set(triggered.map((trigger) => trigger.prop_id));
      for (const { id, property, value } of inputs.flat()) {
        const { key, role } = id;
        const at = slot(key, role, property);
        if (!(role in EDITED_PROP) && !value) shown.delete(at);
        if (value === undefined || value === null || shown.get(at) === JSON.stringify(value)) continue;
        if (!changed.has(`${JSON.stringify({ key, role })}.${property}`)) continue;
        shown.set(at, JSON.stringify(value));
        if (role === "grid") {
          shown.delete(slot(key, role, "rowData"));
          for (const { rowId, colId, value: text, oldValue, data } of value) {
            lab.edit(key, { row: Number(rowId), field: colId, text: text ?? "", seen: { ...data, [colId]: oldValue ?? "" } });
          }
        } else if (role === "chart") lab.clickChart(key, value);
        else if (role !== "button" || value) lab.edit(key, value, role === "slider");
      }
    },
  };

  addEventListener("pointerdown", (event) => (dragging = Boolean(event.target.closest?.(".mantine-Slider-root"))), true);
  for (const name of ["pointerup", "pointercancel"]) {
    addEventListener(name, () => {
      if (dragging) lab.refreshWhenIdle(lab.controls.restore);
      dragging = false;
    }, true);
  }

  addEventListener("paste", ({ target }) => target.matches?.(".control textarea") && setTimeout(() => target.blur(), 50));

  // AG Grid Community has no clipboard. The event's target is wherever text was last selected, so the focus decides.
  addEventListener("paste", (event) => {
    const cell = document.activeElement.closest(".control.grid .ag-row:not(.ag-row-pinned) .ag-cell");
    const pasted = event.clipboardData.getData("text/plain");
    if (!cell || !pasted) return;
    const isBlock = /[\t\n]/.test(pasted.replace(/\r?\n$/, ""));
    if (!isBlock && document.activeElement.matches("input")) return;
    event.preventDefault();
    const { key } = cell.closest(".control").dataset;
    const grid = dash_ag_grid.getApi({ key, role: "grid" });
    const [row, field] = [cell.closest(".ag-row").getAttribute("row-id"), cell.getAttribute("col-id")];
    const { data, rowIndex } = grid.getRowNode(row);
    grid.stopEditing(true);
    grid.setFocusedCell(rowIndex, field);
    lab.edit(key, { row: Number(row), field, pasted, seen: { ...data } });
  });

  // Files go straight to the server. dcc.Upload would read them into the page first, and drop a large one silently.
  async function upload(key, file) {
    const limit = Number(document.getElementById("app").dataset.maxFile);
    if (file.size > limit) return showError(key, `${file.name} is larger than the limit of ${limit >> 20} MB. The deal is as it was.`);
    lab.status.uploading(true);
    try {
      const answer = await (await fetch(new URL(`/files?name=${encodeURIComponent(file.name)}`, location.origin), { method: "PUT", body: file })).json();
      if (answer.error) showError(key, answer.error);
      else lab.edit(key, answer.key);
    } catch {
      showError(key, `${file.name} couldn't be sent to the server. Try again.`);
    } finally {
      lab.status.uploading(false);
    }
  }

  // Without this the browser takes a dropped file for an address, and leaves the page.
  for (const name of ["dragover", "drop"]) addEventListener(name, (event) => event.dataTransfer?.types.includes("Files") && event.preventDefault());

  for (const name of ["change", "drop"]) {
    addEventListener(name, (event) => {
      const key = event.target.closest?.(".control.upload")?.dataset.key;
      if (!key) return;
      event.preventDefault();
      event.stopPropagation();
      const files = [...(event.dataTransfer ?? event.target).files];
      if (files.length > 1) showError(key, "Drop one file at a time.");
      else if (files.length) upload(key, files[0]);
      if (name === "change") event.target.value = "";
    }, true);
  }

  (window.dashAgGridComponentFunctions ??= {}).RemoveRow = ({ control, data }) =>
    React.createElement(
      "button",
      { className: "remove-row", "aria-label": `Remove row ${Number(data._row) + 1}`, onClick: () => removeRow(control, data) },
      "✕",
    );

  // While an edit is on its way the rows may shift, and a second click would remove another one.
  const removeRow = (control, data) => lab.isIdle() && lab.edit(control, { row: Number(data._row) });

  addEventListener("keydown", ({ key, target }) => key === "Enter" && target.matches?.(".ag-cell") && target.querySelector(".remove-row")?.click());
})();
