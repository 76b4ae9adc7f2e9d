"""The Stress page shows each figure under its own name, in its own year and with its own error."""

import numpy as np
import pytest
from scipy.stats import norm

import engine
from dashboard.elements import Estimate
from tests.views import DEAL, FOCUS, Shown, columns, figure, figures, senior_first

TABS = {
    "outlook": "stress/outlook",
    "profiles": "stress/profiles",
    "yearly": "stress/yearly",
    "shock": "stress/shock",
    "paths": "stress/paths",
    "replays": "stress/replays",
    "reverse": "stress/reverse",
    "sensitivities": "stress/sensitivities",
    "fit": "stress/fit",
    "cases": "method/cases",
}

YEARS = [1, 2, 3]
QUICK = {"precision": "quick"}


def moves(bases, stressed):
    return columns(bases, hit_probability="hit.*base", expected_loss="EL.*base") | columns(
        stressed, hit_probability="hit.*stressed", expected_loss="EL.*stressed"
    )


def test_the_outlook():
    shown, result = Shown(TABS["outlook"]), engine.outlook(DEAL, **QUICK)
    own, stack = result.tranches[FOCUS], senior_first(result.tranches)
    shown.says(
        figure(own.current, "hit_probability", -1),
        Estimate(own.bad.hit_probability[-1] / own.good.hit_probability[-1], own.hit_ratio_error),
        Estimate(own.bond_pd_bad / own.bond_pd_good, own.bond_pd_ratio_error),
    )
    words = {
        "bad": "bad",
        "neutral": "average start",
        "good": "good",
        "through_the_cycle": "through",
        "current": "today",
    }
    for start, word in words.items():
        shown.draws(word, "been hit", x=YEARS, y=figure(getattr(own, start), "hit_probability"))
        Shown(TABS["yearly"]).draws(word, "hazard", x=YEARS, y=figure(getattr(own, start), "hazard_rate"))
        shown.lists({word: figures([getattr(t, start) for t in stack], "hit_probability", -1)})
    shown.lists(columns(stack, single_period_hit_probability="single"))


def test_profiles_in_the_current_factor():
    shown, result = Shown(TABS["profiles"], options={"stress.year": 2}), engine.cycle(DEAL, profiles="hazard", **QUICK)
    own, at = result.tranches[FOCUS], result.factor.tolist().index
    shown.says(
        *(figure(risk, "hazard_profile", (1, at(factor))) for risk in (own, own.rated_bond) for factor in (0, -2))
    )
    for year in YEARS:
        shown.draws(f"^year {year}", x=result.factor, y=figure(own, "hazard_profile", year - 1))
    for bond in (own.rated_bond, result.bbb_bond):
        shown.draws(bond.rating, x=result.factor, y=figure(bond, "hazard_profile", 1))
    rows = [own, own.rated_bond, result.bbb_bond]
    shown.lists(
        {word: figures(rows, "hazard_profile", (1, at(f))) for word, f in {"−3": -3, "0": 0, r"\+1": 1}.items()}
    )


def test_by_year():
    shown, own = Shown(TABS["yearly"]), engine.cycle(DEAL, profiles="none", **QUICK).tranches[FOCUS]
    shown.says(
        *(figure(risk, name, -1) for risk in (own, own.rated_bond) for name in ("expected_loss", "marginal_var"))
    )
    drawn = {"marginal_var": "VaR", "el_given_survival": "survival"}
    drawn |= {"first_hit_lgd": "LGD.*first|first.*LGD"}
    listed = (
        drawn | {"hazard_rate": "hazard"} | {"hit_probability": "^hit", "expected_loss": "expected loss", "lgd": "^LGD"}
    )
    shown.draws("bond", "hazard", x=YEARS, y=figure(own.rated_bond, "hazard_rate"))
    for name, risk in {"Mezzanine": own, "bond": own.rated_bond}.items():
        for measure, word in drawn.items():
            shown.draws(name, word, x=YEARS, y=figure(risk, measure))
        shown.lists({word: figure(risk, measure) for measure, word in listed.items()}, name)


def test_a_shock():
    deal = DEAL.replace(model="cycle", shock={"pd_multiplier": 2})
    shown, result = Shown(TABS["shock"], deal), engine.stress(deal, **QUICK)
    own, stack = result.tranches[FOCUS], senior_first(result.tranches)
    bases, stressed = [t.base for t in stack], [t.stressed for t in stack]
    shown.says(figure(own.base, "hit_probability"), figure(own.stressed, "hit_probability"))
    shown.draws("base", y=figures(bases, "hit_probability"))
    shown.draws("stressed", y=figures(stressed, "hit_probability"))
    shown.draws("tranche", y=figures(stressed, "notches"))
    shown.draws("bond", y=figures(stressed, "bond_notches"))
    shown.lists(moves(bases, stressed) | {"bond": [risk.bond_rating for risk in stressed]})
    shown.lists({"implied rating": [f"{t.base.rating}\xa0→\xa0{t.stressed.rating}" for t in stack[:3]]}, rows=slice(3))
    added = figures(stressed, "expected_loss_change").times(81 * np.array([0.84, 0.07, 0.05, 0.04]))
    shown.lists({"money": added})


def test_a_downgrade_takes_a_like_bond_down_as_many_notches_and_the_tranche_further():
    deal = engine.preset().replace(shock={"downgrade": 2})
    finding = Shown(TABS["shock"], deal, {"tranche": 2, "stress.model": "single_period"}).view.finding
    assert finding.endswith("A bond that started at Baa3 goes to Ba2.")
    assert "from Baa3 to Ba2" not in finding


def test_ready_made_shocks_stand_in_for_an_empty_chart():
    shown = Shown(TABS["shock"], DEAL.in_model("cycle"))
    shocks = {
        "Severe": {"pd_multiplier": 2, "lgd_add": 0.1, "rho_add": 0.1},
        "Two notches down": {"downgrade": 2},
        "PD up by half": {"pd_multiplier": 1.5},
        "LGD 10 points up": {"lgd_add": 0.1},
        "Correlation 0.1 up": {"rho_add": 0.1},
        # Sectors X, Y and Z have 6, 12 and 9 parts in 27.
        "Largest sector downgraded": {"by_sector": [{"sectors": ["Y"], "downgrade": 3}]},
    }
    found = {title: engine.stress(DEAL.replace(shock=s), **QUICK).tranches[FOCUS] for title, s in shocks.items()}
    titles = sorted(found, key=lambda title: -found[title].stressed.expected_loss)
    bases, stressed = [found[title].base for title in titles], [found[title].stressed for title in titles]
    shown.says(figure(bases[0], "expected_loss"), figure(stressed[0], "expected_loss"))
    shown.draws("base", x=figures(bases, "expected_loss"))
    shown.draws("stressed", x=figures(stressed, "expected_loss"))
    shown.lists(moves(bases, stressed) | {"shock": titles})


def test_named_scenarios_stand_below_their_bases():
    kept = [
        {"name": "A", "shock": {"lgd_add": 0.1}},
        {"name": "B", "path": [-2]},
        {"name": "C", "shock": {"downgrade": 1}},
    ]
    deal = DEAL.replace(stresses=kept)
    shown, (a, b, c) = Shown("stress/scenarios", deal), engine.stresses(deal, **QUICK).stresses
    own = [named.tranches[FOCUS] for named in (a, b, c)]
    shown.lists(moves([t.base for t in own], [t.stressed for t in own]), rows=slice(3))
    sides = [(a, "base"), (a, "stressed"), (c, "stressed"), (b, "base"), (b, "stressed")]
    for index, tranche in enumerate(deal.tranches):
        losses = figures([getattr(named.tranches[index], side) for named, side in sides], "expected_loss")
        shown.lists({"scenario": ["Base", "A", "C", "Base: 1 average year", "B"], tranche.name: losses}, "named")


def test_fans():
    shown, result = Shown(TABS["paths"]), engine.fan(DEAL, **QUICK)
    at, years, alpha = result.levels.tolist().index, np.arange(4), DEAL.cycle.alpha
    shown.captions("loss", figure(result, "loss", (-1, at(0.5))), figure(result, "loss", (-1, at(0.99))))
    # From a known start an autoregressive factor is normal, with this mean and standard deviation.
    mean, margin = -0.5 * alpha**years, norm.ppf(0.95) * np.sqrt(1 - alpha ** (2 * years))
    shown.draws("median", "economy", x=years, y=mean)
    shown.draws("^5%", "economy", y=[*(mean + margin), *(mean - margin)[::-1]])
    shown.draws("median", "loss", x=years, y=[0, *result.loss[:, at(0.5)]])
    shown.marks("Mezzanine", 0.09)
    shown.lists({f"{level:.0%}": figure(result, "loss", (..., at(level))) for level in (0.25, 0.5, 0.95, 0.99)})


def test_replays():
    shown, result = Shown(TABS["replays"]), engine.replay(DEAL, **QUICK)
    replays = {key: result.tranches[FOCUS].replays[key] for key in ("1930–34", "1989–92", "2000–03", "2008–09", "2020")}
    fed = engine.macro(DEAL, **QUICK).tranches[FOCUS]
    worst = max([*replays.values(), fed], key=lambda risk: risk.expected_loss - risk.base.expected_loss)
    shown.says(*(figure(side, name) for name in ("hit_probability", "expected_loss") for side in (worst.base, worst)))
    for key, risk in replays.items():
        shown.draws(key, y=result.paths[key])
        shown.draws(key, x=YEARS, y=figure(risk, "hit_by_year"))
    risks = [*replays.values(), fed]
    shown.lists(moves([risk.base for risk in risks], risks) | columns(risks, expected_loss_change="change"))


def test_reverse_stress():
    shown, result = Shown(TABS["reverse"]), engine.reverse(DEAL, **QUICK)
    own = result.tranches[FOCUS]
    shown.says(result.target, figure(own, "level"))
    shown.marks("target", result.target)
    shown.draws("Mezzanine", x=figures([own], "level"), y=[own.reached])
    shown.draws("Mezzanine", x=YEARS, y=figure(own, "factor_given_hit"))
    shown.draws("all", x=YEARS, y=result.mean_factor)
    shown.lists(columns(senior_first(result.tranches), base="now", level="needed", reached="then"))


@pytest.mark.parametrize("measure", ["hit_probability", "expected_loss"])
def test_sensitivities(measure):
    shown = Shown(TABS["sensitivities"], options={"stress.measure": measure})
    swings = engine.sensitivity(DEAL, **QUICK).tranches[FOCUS].swings
    swings = sorted(swings, key=lambda swing: -np.abs(getattr(swing, measure)).max())
    shown.says(*(figure(risk, measure) for risk in (swings[0].base, *swings[0].moved)))
    for side, word in enumerate(("input down", "input up")):
        shown.draws(word, x=figures(swings, measure, side))
        shown.lists({word: figures(swings, measure, side), "base": figures([s.base for s in swings], measure)})
    shown.draws("", "two inputs", z=figure(engine.heatmap(DEAL, x="pd", y="f0", **QUICK).tranches[FOCUS], measure))


def test_the_fit():
    shown, result = Shown(TABS["fit"]), engine.fit(DEAL)
    # A year is worse than those with a higher factor.
    shown.says(figure(result, "rho_corrected"), figure(result, "alpha_corrected"), norm.sf(result.f0))
    shown.highlights("ρ", figure(result, "rho_corrected"), *result.rho_interval)
    shown.highlights("α", figure(result, "alpha_corrected"), *result.alpha_interval)
    shown.highlights("economy", figure(result, "f0"))
    shown.highlights("default rate", figure(result, "pd"))
    shown.draws("observed", x=result.year, y=result.rate)
    shown.draws("median", x=result.year, y=result.forecast[:, 1])
    shown.draws("year", x=result.factor[:-1], y=result.factor[1:])
    shown.lists({"default rate": result.rate[::-1], "economy": result.factor[::-1]})


def test_the_papers_cases():
    shown, cases = Shown(TABS["cases"]), engine.cases(DEAL, **QUICK).tranches[FOCUS].cases
    shown.says(*(figure(case, "hit_probability", -1) for case in cases if case.case in (1, 4)))
    for case in cases:
        shown.draws(str(case.case), "been hit", x=YEARS, y=figure(case, "hit_probability"))
        shown.draws(str(case.case), "given a hit", x=YEARS, y=figure(case, "lgd"))
    shown.lists({"hit": figures(cases, "hit_probability", -1), "LGD": figures(cases, "lgd", -1)})
