// The headings, filters and ticks of a paged grid. They only ask: the server sorts, filters and keeps the ticks.
(() => {
  const lab = (window.tranchelab ??= {});
  const components = (window.dashAgGridComponentFunctions ??= {});
  const MOST_WITHOUT_SEARCH = 12;
  const ARROWS = { ascending: "↑", descending: "↓" };
  const make = (...parts) => React.createElement(...parts);

  function element(tag, props, ...children) {
    const node = Object.assign(document.createElement(tag), props);
    node.append(...children);
    return node;
  }

  function listFilter({ choices, filter }, send) {
    const boxes = choices.map(([value]) => element("input", { type: "checkbox", value, ariaLabel: value, checked: filter.among.includes(value) }));
    const lines = choices.map(([label, rows], i) => element("label", {}, boxes[i], element("span", {}, label), element("small", {}, rows)));
    const onchange = () => send({ among: boxes.filter((box) => box.checked).map((box) => box.value) });
    const list = element("div", { className: "choices", onchange }, ...lines);
    if (choices.length <= MOST_WITHOUT_SEARCH) return [list];
    const oninput = ({ target }) => lines.forEach((line, i) => (line.hidden = !boxes[i].value.toLowerCase().includes(target.value.toLowerCase())));
    return [element("input", { type: "search", placeholder: "Find…", ariaLabel: "Find in the list", oninput }), list];
  }

  function typedFilter({ numeric, filter }) {
    const boxes = Object.entries(numeric ? { low: "At least", high: "At most" } : { text: "Contains" });
    return boxes.map(([name, label]) => element("label", {}, element("span", {}, label), element("input", { name, value: filter[name], autocomplete: "off" })));
  }

  // It stands outside the grid, which draws its headings anew at every answer.
  function openFilter(button, heading) {
    const { control, name, displayName, choices } = heading;
    const send = (filter) => lab.edit(control, { filter: name, ...filter });
    const form = element("form", { className: "grid-filter", popover: "auto", role: "dialog", ariaLabel: `Filter by ${displayName}` });
    const clear = element("button", { type: "button", className: "tool", onclick: () => (send({}), form.hidePopover()) }, "Clear");
    const finish = element("button", { className: "tool" }, choices ? "Done" : "Filter");
    form.append(...(choices ? listFilter(heading, send) : typedFilter(heading)), element("footer", {}, clear, finish));
    form.onsubmit = (event) => {
      event.preventDefault();
      if (!choices) send(Object.fromEntries(new FormData(form)));
      form.hidePopover();
    };
    form.ontoggle = ({ newState }) => newState === "closed" && form.remove();
    document.body.append(form);
    form.showPopover();
    const { left, bottom } = button.getBoundingClientRect();
    const within = (place, room) => `${Math.max(8, Math.min(place, room - 8))}px`;
    Object.assign(form.style, { left: within(left, innerWidth - form.offsetWidth), top: within(bottom + 4, innerHeight - form.offsetHeight) });
    form.querySelector("input").focus();
  }

  components.SortAndFilter = (heading) => {
    const { control, name, displayName, order, filtered, eGridHeader } = heading;
    React.useEffect(() => void eGridHeader.setAttribute("aria-sort", order ?? "none"));
    const sort = { className: "sort", "aria-label": `Sort by ${displayName}`, onClick: () => lab.edit(control, { sort: name }) };
    const filter = { className: "funnel", "aria-label": `Filter by ${displayName}`, "aria-pressed": filtered, onClick: ({ currentTarget }) => openFilter(currentTarget, heading) };
    return make("div", { className: "sort-and-filter" }, make("button", sort, displayName, order && make("b", {}, ARROWS[order])), make("button", filter));
  };

  let lastTicked = null;

  // `listing` changes with the page, the order and the filters.
  components.TickAll = ({ control, ticked, listing, api }) => {
    React.useEffect(() => {
      lastTicked = null;
      if (api.getDisplayedRowCount()) api.ensureIndexVisible(0);
    }, [listing]);
    return make("input", {
      type: "checkbox",
      "aria-label": "Tick all rows shown",
      checked: ticked === "all",
      ref: (box) => void (box && (box.indeterminate = ticked === "some")),
      onChange: () => lab.edit(control, { tick: "all", on: ticked === "none" }),
    });
  };

  // With Shift, it takes in the rows from the one ticked last.
  components.TickRow = ({ control, data, value, node, api }) => {
    if (node.rowPinned) return null;
    const onChange = ({ nativeEvent }) => {
      const ends = [node.rowIndex, (nativeEvent.shiftKey ? lastTicked : null) ?? node.rowIndex];
      const ids = [];
      api.forEachNode(({ rowIndex, data: row }) => Math.min(...ends) <= rowIndex && rowIndex <= Math.max(...ends) && ids.push(row._id));
      lastTicked = node.rowIndex;
      lab.edit(control, { tick: ids, on: !value });
    };
    return make("input", { type: "checkbox", "aria-label": `Tick row ${Number(data._row) + 1}`, checked: value, tabIndex: -1, onChange });
  };

  // The grid gives the focus to its cells, and not to what is in them. Alt+↓ opens a filter, as in a spreadsheet.
  addEventListener("keydown", (event) => {
    const { key, altKey, target } = event;
    if (!target.matches?.(".paged :is(.ag-cell, .ag-header-cell)")) return;
    const wanted = altKey && key === "ArrowDown" ? ".funnel" : ["Enter", " "].includes(key) && ".sort, input[type=checkbox]";
    const inside = wanted && target.querySelector(wanted);
    if (!inside) return;
    event.preventDefault();
    event.stopPropagation();
    inside.click();
  }, true);
})();
