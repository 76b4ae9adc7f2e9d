"""Published figures on diversification, each with the deal that it belongs to, to compute beside our own."""

from engine.analyses.diversification.eight_pools import experiment_pool
from engine.published.case import DIVERSIFICATION, Case, Figure
from engine.scenario.presets import stack

_CLASSES = ("Equity", "Mezzanine", "Senior")

# ω, names, ρ: the attachment points of table 5, σ̃ of table 6 and the correlations of table 7.
_TRANCHES = {
    (0.05, 100, 0.2): ((0.053, 0.057), (0.2041, 0.4119, 0.0314), (0.3641, 0.8180, 0.4794)),
    (0.05, 100, 0.75): ((0.206, 0.456), (0.5668, 0.6247, 0.2130), (0.8524, 0.9346, 0.8043)),
    (0.05, 1000, 0.2): ((0.047, 0.048), (0.2398, 0.7825, 0.0471), (0.4084, 0.9771, 0.5376)),
    (0.05, 1000, 0.75): ((0.207, 0.446), (0.5714, 0.6595, 0.2184), (0.8555, 0.9467, 0.8087)),
    (1.0, 100, 0.2): ((0.067, 0.088), (0.2716, 0.5360, 0.0781), (0.4891, 0.8975, 0.6167)),
    (1.0, 100, 0.75): ((0.124, 0.968), (0.6965, 0.4771, 0.5945), (0.9282, 0.8665, 0.9614)),
    (1.0, 1000, 0.2): ((0.063, 0.080), (0.2944, 0.8052, 0.0970), (0.5144, 0.9830, 0.6535)),
    (1.0, 1000, 0.75): ((0.123, 0.953), (0.7053, 0.4888, 0.6835), (0.9322, 0.8730, 0.9772)),
}
# Rating, PD, LGD and ρ: σ̃ of a bond and of a pass-through, then their correlations, at ω = 0.05 and 100 names.
_COMPARABLES = {
    ("Baa", 0.0189, 0.582, 0.2): (0.0355, 0.0180, 0.2031, 0.1216),
    ("Baa", 0.0189, 0.582, 0.75): (0.3485, 0.1770, 0.7500, 0.5453),
    ("Aaa", 0.00088, 0.227, 0.2): (0.0053, 0.0028, 0.1895, 0.1377),
    ("Aaa", 0.00088, 0.227, 0.75): (0.2008, 0.1011, 0.7496, 0.6183),
}


def published_cases() -> list[Case]:
    return [*_tranches(), *_comparables(), _study()]


def _tranches() -> list[Case]:
    cases = []
    for (omega, names, rho), (points, variances, rhos) in _TRANCHES.items():
        tables = ("CEL variance", "cel_variance", variances, 0.01), ("implied ρ", "implied_rho", rhos, 0.005)
        figures = [
            Figure(f"{name}: {label}", f"tranches.{index}.{key}", published[index], 4, tolerance)
            for label, key, published, tolerance in tables
            for index, name in enumerate(_CLASSES)
        ]
        deal = experiment_pool(omega, names, rho).replace(tranches=stack(_CLASSES, points))
        title = f"Concentration, ω = {omega:g}, {names:,} names, ρ = {rho:g}"
        cases.append(Case(f"{DIVERSIFICATION}, tables 6 and 7", title, "concentration", deal, figures))
    return cases


def _comparables() -> list[Case]:
    measures = [
        (f"{kind}: {label}", f"tranches.0.{field}.{key}", tolerance)
        for label, key, tolerance in (("CEL variance", "cel_variance", 0.003), ("implied ρ", "implied_rho", 0.011))
        for kind, field in (("Bond", "bond"), ("Pass-through", "pass_through"))
    ]
    cases = []
    for (rating, pd, lgd, rho), published in _COMPARABLES.items():
        deal = experiment_pool(0.05, 100, rho)
        assets = [asset.replace(pd=pd, lgd=lgd) for asset in deal.pool.assets]
        deal = deal.with_values({"pool.assets": assets, "tranches": stack(["Pool"], [])})
        figures = [
            Figure(label, path, value, 4, within)
            for (label, path, within), value in zip(measures, published, strict=True)
        ]
        cases.append(
            Case(f"{DIVERSIFICATION}, tables 6 and 7", f"{rating} bonds, ρ = {rho:g}", "concentration", deal, figures)
        )
    return cases


def _study() -> Case:
    note = "The paper says “almost 90%”; its own grid gives 85.2%."
    figure = Figure("Unattainable share", "study.unattainable_share", 0.9, 2, reason=note)
    deal = experiment_pool(0.05, 100, 0.2).with_values({"diversification.bond_sectors": 5})
    return Case(f"{DIVERSIFICATION}, section 4.1", "The study at five bond sectors", "ratio", deal, [figure])
