// The page's stage for `drawView`: its cards are Dash components, and each chart is a dcc.Graph.
(() => {
  const lab = (window.tranchelab ??= {});
  const NO_VIEW = { warning: "", finding: "", stats: [], blocks: [], notes: [] };
  let cardsMade = 0;

  const component = (tag, props, ...children) =>
    ({ namespace: "dash_html_components", type: tag[0].toUpperCase() + tag.slice(1), props: { ...props, children } });

  const stage = {
    setCards(blocks, kept, kinds) {
      const old = dash_component_api.getLayout(blocks.id).props.children ?? [];
      const added = kinds.map((kind) => lab.emptyCard(component, kind, `card-${++cardsMade}`));
      lab.setChildren(blocks.id, [...old.slice(0, kept), ...added]);
    },

    plot(body, figure) {
      const id = { key: body.id, role: "chart" };
      if (body.firstChild) return dash_clientside.set_props(id, { figure });
      const props = { id, figure, config: lab.chartConfig, style: { height: "100%" } };
      lab.setChildren(body.id, { namespace: "dash_core_components", type: "Graph", props });
    },
  };

  let shown = NO_VIEW;

  // Without a view, it draws the same one again, as for a new theme.
  lab.showView = (view = shown) => lab.drawView(document.getElementById("view"), (shown = view), stage);
  lab.clearView = () => lab.showView(NO_VIEW);

  lab.clickChart = (bodyId, { points: [point] }) => {
    const { clicks } = document.getElementById(bodyId).dataset;
    if (clicks && point?.customdata != null) lab.edit(clicks, point.customdata);
  };
})();
