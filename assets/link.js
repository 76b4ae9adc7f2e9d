// The box that offers a link to copy.
(() => {
  const lab = (window.tranchelab ??= {});

  lab.offerLink = ({ address, deals }) => {
    const { element } = lab;
    const box = element("input", { value: location.origin + address, readOnly: true, ariaLabel: "Link", onfocus: () => box.select() });
    const copy = element("button", { className: "primary", autofocus: true }, "Copy link");
    copy.onclick = async () => {
      box.select();
      // The clipboard is there only on https and localhost.
      const copied = await navigator.clipboard?.writeText(box.value).then(() => true, () => false);
      copy.textContent = copied || document.execCommand("copy") ? "Copied" : "Press Ctrl+C";
    };
    const dialog = element(
      "dialog",
      { className: "link", ariaLabel: "Share this view", onclose: () => dialog.remove() },
      element("h2", {}, "Share this view"),
      element("p", {}, "Anyone who has this link can open this view, with every input of:"),
      element("ul", {}, ...deals.map((name) => element("li", {}, name))),
      element("div", {}, box, copy, element("button", { onclick: () => dialog.close() }, "Close")),
      element("p", { className: "hint" }, "Your later changes won't reach it. You can withdraw it under Save & export."),
    );
    document.body.append(dialog);
    dialog.showModal();
  };
})();
