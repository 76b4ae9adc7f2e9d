"""The model's limits, and its formulas, each beside its meaning."""

from dashboard.elements import Context, Formulas, Panel, View
from dashboard.pages.method._limits import limit_cards

_ONE_PERIOD = Formulas(
    "The single period",
    [
        (
            "A name defaults by the horizon when its sector's factor and its own luck U_{i} are together bad enough. "
            "ρ_{i} is its asset correlation.",
            "√ρ_{i} · M_{j} + √(1 − ρ_{i}) · U_{i} < Φ^{−1}(PD_{i})",
        ),
        (
            "Each sector follows the economy M in part. ω is the correlation between sectors.",
            "M_{j} = √ω · M + √(1 − ω) · W_{j}",
        ),
        (
            "Given the factors, names are independent, so their losses are convolved and not simulated.",
            "p_{i}(M_{j}) = Φ( (Φ^{−1}(PD_{i}) − √ρ_{i} · M_{j}) / √(1 − ρ_{i}) )",
        ),
        (
            "The pool loses each defaulted name's notional N_{i} times its loss given default.",
            "L = ∑_{defaults} N_{i} · LGD_{i} / ∑ N_{i}",
        ),
        (
            "A tranche bears the losses from its attachment A to its detachment B. It is hit if L is strictly above A.",
            "L_{tranche} = (min(L, B) − min(L, A)) / (B − A)",
        ),
        (
            "The EL profile is its expected loss given the economy. Marginal VaR at the level q is one point of it.",
            "EL(m) = E[L_{tranche} | M = m]\nMarginal VaR = EL(Φ^{−1}(1 − q))",
        ),
    ],
    caption="Φ is the normal distribution function, and a low factor is a bad economy. In the double-t option M and U "
    "are Student-t with unit variance, and each threshold is solved so that the name keeps its PD.",
)
_EQUIVALENTS = Formulas(
    "A tranche as a loan: Diversification",
    [
        (
            "The bond representation keeps the tranche's largest loss and its expected loss. Its ρ is the "
            "least-squares fit to the EL profile from M = −5 to 5.",
            "LGD^{*} = (min(L_{max}, B) − A) / (B − A)\nPD^{*} = EL / LGD^{*}",
        ),
        (
            "Two equal tranches are each hit with probability h, and both with probability J. The asset correlation r "
            "gives two loans the same J.",
            "Φ_{2}(h; r) = J\nDistress correlation = (J − h^{2}) / (h − h^{2})",
        ),
    ],
    caption="Φ₂(p; r) is the chance that two standard normals with correlation r are both below Φ⁻¹(p).",
)
_CYCLE = Formulas(
    "The credit cycle",
    [
        (
            "Each year's economy keeps a share α of the last. It starts from a given F_{0}, or from a random one "
            "“through the cycle”.",
            "F_{t} = α · F_{t−1} + √(1 − α^{2}) · ε_{t}",
        ),
        (
            "A survivor defaults in year t with this probability. The thresholds c_{i,t} are solved year by year, "
            "so that through the cycle the survivors default at the name's hazard rate.",
            "λ_{i,t} = Φ( (c_{i,t} − √ρ_{i} · F_{t}) / √(1 − ρ_{i}) )",
        ),
        ("A tranche's hazard rate is its chance of a first hit.", "h_{t} = P[L_{t} > A | L_{t−1} ≤ A]"),
        (
            "A random LGD follows a factor G, which is F or is correlated with it. μ keeps the name's mean LGD.",
            "LGD = 1 / (1 + e^{Y})\nY = μ + σ · (√w · G_{t} + √(1 − w) · E_{i})",
        ),
    ],
    caption="Paths of the factor are scrambled Sobol points, and independent scramblings give the standard errors.",
)
_PRICES = Formulas(
    "Prices, premiums and capital: Pricing",
    [
        (
            "A zero-coupon bond pays for its tie to the economy through the market's Sharpe ratio δ. The price by "
            "rating takes the pool's ρ; the cheapest to supply takes ρ = 1.",
            "Price = 100 · e^{−r·T} · (1 − LGD · q)\nq = Φ( Φ^{−1}(PD) + √ρ · δ · √T )",
        ),
        (
            "The exact price averages the EL profile over an economy that is shifted for the worse.",
            "Price = 100 · e^{−r·T} · (1 − E[EL(M)])\nM ~ Normal(−δ√T, 1)",
        ),
        (
            "A running spread makes the two legs of a swap equal, with the pool's PDs taken as risk-neutral. In the "
            "market's convention the annuity accrues ACT/360, and recoveries write down the stack from the top.",
            "Par spread = protection / annuity\nUpfront = protection − coupon · annuity",
        ),
        (
            "The lognormal loss comes from the weighted PD and the adjusted diversity score. r_{i,j} is 1 for a name "
            "itself, and otherwise depends on whether two names share a sector.",
            "ADS = 1 / ∑∑ w_{i} w_{j} r_{i,j}\nσ^{2} = ln(1 + (1/WADP − 1) / ADS)",
        ),
        ("The risk premium is the part of a spread that is not expected loss.", "Premium = spread − EL / T"),
        (
            "Basel's formula spreads the pool's capital K over the stack. The part of a tranche below K is weighted at "
            "1,250%, and the rest at 12.5 S, above a floor.",
            "S = (e^{a·u} − e^{a·l}) / (a · (u − l))\na = −1/(p · K),  u = B − K,  l = max(A − K, 0)",
        ),
        (
            "SEC-ERBA reads a weight from the agency's rating and the maturity. That of a non-senior tranche falls "
            "with its thickness.",
            "Risk weight = tabled weight · (1 − min(B − A, 0.5))",
        ),
    ],
)
_DIVERSIFICATION = Formulas(
    "Concentration: Diversification",
    [
        (
            "The share of a tranche's risk that the factors explain. Its implied ρ gives a bond the same share.",
            "Var( E[L_{tranche} | factors] ) / (LGD^{*} · EL − EL^{2})",
        ),
        (
            "A portfolio of n sectors, each of N positions, has a floor of variance that no n removes.",
            "Var(L) / LGD^{2} = Φ_{2}(PD; ρω) − PD^{2} + own(ρ) / n\n"
            "own(ρ) = (PD − Φ_{2}(PD; ρ)) / N + Φ_{2}(PD; ρ) − Φ_{2}(PD; ρω)",
        ),
        (
            "The bond-tranche ratio is the number of tranche sectors for each bond sector at equal variance and LGD. "
            "If it is negative, no number is enough.",
            "n_{T} / n_{B} = own(ρ_{T}) / ( own(ρ_{B}) + n_{B} · (Φ_{2}(PD; ρ_{B}ω) − Φ_{2}(PD; ρ_{T}ω)) )",
        ),
    ],
)


def view(context: Context) -> View:
    return View(
        "Every page rests on one idea: names default together because they share an economy. TrancheLab measures how "
        "those losses fall on tranches, with or without a waterfall. It gives neither a rating nor a quote.",
        [*limit_cards(), _ONE_PERIOD, _EQUIVALENTS, _CYCLE, _PRICES, _DIVERSIFICATION],
    )


PANEL = Panel(title="Formulas and limits", view=view)
