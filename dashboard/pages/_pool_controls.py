"""Controls of the whole pool, for the pages that want them."""

from collections.abc import Sequence
from functools import partial

from dashboard.elements import NUMBER, Binding, Context, Control, Number, Slider
from dashboard.elements.model import with_tails


def correlation_controls(context: Context) -> Sequence[Control]:
    pool = context.scenario.pool
    rhos = {asset.rho for asset in pool.all_assets}

    def set_rho(rho: float | None) -> Context:
        if rho is None:
            return context
        return context.with_values({"pool": pool.with_each_asset(lambda asset: asset.model_copy(update={"rho": rho}))})

    controls = [
        Number(
            "Asset correlation ρ",
            Binding("pool.rho", min(rhos) if len(rhos) == 1 else None, set_rho),
            NUMBER,
            0,
            1,
            slider=Slider(0, 0.9, 0.01, resting=(min(rhos) + max(rhos)) / 2),
            blank="Varies",
            help="How far the names move with the economy. Setting it here gives every name the same value.",
        )
    ]
    if len(pool.sectors) > 1:
        controls.append(
            Number(
                "Correlation between sectors ω",
                context.at("pool.omega"),
                NUMBER,
                0,
                1,
                slider=Slider(0, 1, 0.01),
                help="How far the sectors move together. At 1 they are one economy; at 0 they are independent.",
            )
        )
    return controls


def copula_controls(context: Context) -> Sequence[Control]:
    help_text = "Degrees of freedom of a Student t; fewer give heavier tails. The credit cycle needs a Gaussian."
    labels = {"factor_df": "Economy's degrees of freedom ν", "idiosyncratic_df": "Names' degrees of freedom ν"}

    def binding(path: str) -> Binding:
        return context.at(path)._replace(set=partial(with_tails, context, path))

    return [
        Number(label, binding(f"pool.copula.{key}"), NUMBER, 2.1, 1000, blank="Gaussian", help=help_text)
        for key, label in labels.items()
    ]
