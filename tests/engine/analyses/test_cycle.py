from itertools import groupby

import numpy as np
import pytest
from scipy.stats import norm

from engine.analyses.cycle.cases import cases
from engine.analyses.cycle.cycle import cycle
from engine.analyses.cycle.fan import fan
from engine.analyses.cycle.outlook import outlook
from engine.analyses.cycle.reverse import reverse
from engine.core.errors import InputError, NotApplicableError
from engine.loss.cycle.measures import by_year
from engine.loss.cycle.run import run_of
from engine.ratings.scales import rating_scale
from engine.scenario import Scenario, preset
from engine.scenario.cases import published_figures
from tests import cycle_reference as reference
from tests.references import binomial_tranche, pd_given

COMMON = {"model": "common", "sigma": 1.0, "weight": 0.5}
SEPARATE = {"model": "separate", "sigma": 1.0, "weight": 0.6, "alpha": 0.5, "correlation": -0.6}
ROWS = [
    {"count": 8, "notional": 2, "lgd": 0.5, "rho": 0.3, "hazards": [0.08, 0.05, 0.1], "sector": "A"},
    {"count": 10, "notional": 1, "lgd": 0.5, "rho": 0.15, "hazards": [0.03, 0.06, 0.06], "sector": "B"},
    {"count": 4, "notional": 2, "lgd": 0.75, "rho": 0.5, "hazards": [0.1, 0.1, 0.02], "sector": "C"},
]
UNEQUAL = [
    row | {"notional": row["notional"] * 1.1**index, "lgd": 0.3 + 0.21 * index} for index, row in enumerate(ROWS)
]
LARGE = [ROWS[0] | {"count": 200, "notional": 0.1}, ROWS[2]]
MANY_SECTORS = [ROWS[index % 3] | {"count": 2, "sector": f"S{index}"} for index in range(12)]


def deal(rows=ROWS, omega=1, **settings):
    return {
        "horizon": 3,
        "pool": {"assets": rows, "omega": omega},
        "tranches": [{"attach": 0.04, "detach": 0.12}, {"attach": 0.1, "detach": 1}],
        "cycle": {"alpha": 0.7, "f0": -0.5} | settings,
    }


def agree(ours, our_error, theirs):
    return abs(ours - theirs[0]) < 4.5 * np.hypot(our_error, theirs[1])


DEALS = {
    "fixed LGD": deal(),
    "through the cycle": deal(f0=None),
    "normalised": deal(normalised=True, lgd=SEPARATE),
    "sectors": deal(omega=0.4),
    "independent sectors": deal(omega=0),
    "many sectors": deal(MANY_SECTORS, omega=0.2),
    "unequal names": deal(UNEQUAL, omega=0.6),
    "common factor": deal(UNEQUAL, lgd=COMMON),
    "common factor and sectors": deal(omega=0.3, f0=None, lgd=COMMON),
    "separate factor": deal(UNEQUAL, omega=0.5, f0=None, lgd=SEPARATE),
    "separate start and a pin": deal(path=[-1.5], lgd=SEPARATE | {"g0": 2}),
    "a large row": deal(LARGE, omega=0.5, lgd=COMMON),
}


@pytest.mark.parametrize("name", DEALS)
def test_a_plain_simulation_agrees(name):
    data = DEALS[name]
    losses, _ = reference.simulate(data, 20_000 if name == "a large row" else 60_000)
    result = cycle(Scenario.from_dict(data | {"simulation": {"paths": 4096}}), profiles="none")
    for tranche in result.tranches:
        for year in range(3):
            for key, theirs in reference.measures(losses, tranche.attach, tranche.detach, year).items():
                ours, error = getattr(tranche, key)[year], getattr(tranche, f"{key}_error")[year]
                assert agree(ours, error, theirs), (key, year, ours, theirs)


@pytest.mark.parametrize("data", [deal(omega=0.5), deal(f0=None, lgd=SEPARATE | {"correlation": 0.8})])
def test_profiles_agree_with_the_paths_that_end_near_each_factor(data):
    losses, factors = reference.simulate(data, 400_000)
    scenario = Scenario.from_dict(data | {"confidence": 0.9, "simulation": {"paths": 1024}})
    result = cycle(scenario, precision="quick")
    tranche = result.tranches[0]
    names = {"hazard_rate": "hazard", "el_given_survival": "el_given_survival", "first_hit_lgd": "first_hit_lgd"}
    for year, value in [(0, -1), (1, 0.5), (2, -1.5)]:
        theirs = reference.measures(losses[np.abs(factors[:, year] - value) < 0.06], 0.04, 0.12, year)
        at = year, result.factor.tolist().index(value)
        for key, name in names.items():
            assert agree(
                getattr(tranche, f"{name}_profile")[at], getattr(tranche, f"{name}_profile_error")[at], theirs[key]
            )
    rare = np.abs(factors[:, 2] - np.quantile(factors[:, 2], 0.1)) < 0.06
    theirs = reference.measures(losses[rare], 0.04, 0.12, 2)["expected_loss"]
    assert agree(tranche.marginal_var[2], tranche.marginal_var_error[2], theirs)


def test_the_fan_and_the_path_given_a_hit_agree_with_a_plain_simulation():
    data = deal(UNEQUAL, omega=0.5, lgd=COMMON, path=[-2])
    losses, factors = reference.simulate(data)
    fanned = fan(Scenario.from_dict(data), precision="quick")
    assert fanned.factor == pytest.approx(np.quantile(factors, fanned.levels, axis=0).T, abs=0.05)
    assert (losses[:, 2, None] <= fanned.loss[2]).mean(axis=0) == pytest.approx(fanned.levels, abs=0.01)
    tranche = reverse(Scenario.from_dict(data | {"simulation": {"paths": 512}})).tranches[1]
    theirs = reference.mean_and_error(factors[losses[:, 2] > 0.1, 1])
    assert agree(tranche.factor_given_hit[1], tranche.factor_given_hit_error[1], theirs)


def _run_key(figure):
    return figure.case, figure.f0 or 0, figure.lgd_add


@pytest.mark.parametrize(
    "figures",
    [list(group) for _, group in groupby(sorted(published_figures(), key=_run_key), _run_key)],
    ids=lambda f: str(_run_key(f[0])),
)
def test_tables_3_to_7_of_the_paper(figures):
    """The paper doesn't say how many paths it drew. Its two printings of case 1 differ as if it were about 50,000."""
    edges = sorted({(figure.attach, figure.detach) for figure in figures})
    scenario = figures[0].scenario(preset("cycle")).replace(tranches=[{"attach": a, "detach": b} for a, b in edges])
    measures = by_year(run_of(scenario.replace(simulation={"paths": 4096}), "quick"))
    for figure in figures:
        at = 0, figure.year - 1, edges.index((figure.attach, figure.detach))
        hit = measures.hit[at]
        if figure.measure == "hit_probability":
            assert hit == pytest.approx(figure.value, abs=3 * np.sqrt(hit * (1 - hit) / 50_000) + 1e-4), figure
        elif hit > 1e-4:
            assert measures.lgd[at] == pytest.approx(figure.value, abs=3 * 0.35 / np.sqrt(50_000 * hit) + 0.002), figure


def test_the_starts_and_the_cases_are_the_papers():
    scenario = preset("cycle").with_values({"cycle.path": [3]})
    first = outlook(scenario, precision="quick").tranches[0]
    starts = [course.hit_probability[-1] for course in (first.bad, first.neutral, first.good, first.through_the_cycle)]
    assert starts == pytest.approx([0.4859, 0.2473, 0.0988, 0.2851], abs=0.005)
    assert first.current.hit_probability[-1] < 0.02
    found = [case.hit_probability[-1] for case in cases(scenario, precision="quick").tranches[0].cases]
    assert found[:6] == pytest.approx([0.4859, 0.2851, 0.2533, 0.5587, 0.5569, 0.5550], abs=0.006)
    assert found[6] > 0.66


def test_the_outlook_sets_the_single_period_figure_beside_its_own():
    mezzanine = outlook(preset("sample"), precision="quick").tranches[2]
    expected = binomial_tranche(100, 0.0325, 0.6, 0.1, 0.065, 0.115).hit_probability
    assert mezzanine.single_period_hit_probability == pytest.approx(expected)


def test_in_one_year_the_bond_from_a_given_start_has_its_closed_form():
    tranche = outlook(preset("sample").with_horizon(1), precision="quick").tranches[1]
    pd = rating_scale(preset().rating_scale).pd(tranche.bond_rating, 1)
    # Given F₀, the asset value loads on it with √ρ·α.
    expected = pd_given(pd, 0.1 * 0.8**2, np.array([-1, 1]))
    assert [tranche.bond_pd_bad, tranche.bond_pd_good] == pytest.approx(expected, rel=0.02)


def test_tails_are_thinner_than_the_single_periods_only_while_persistence_is_low():
    """Table 3 has tranche 2 at 2.13% without persistence and 7.16% at 0.8."""
    low, high = (
        outlook(preset("cycle").with_values({"cycle.alpha": a}), precision="quick").tranches[1] for a in (0, 0.8)
    )
    assert low.through_the_cycle.hit_probability[-1] == pytest.approx(0.0213, abs=0.002)
    assert 0.03 < low.single_period_hit_probability < 0.06 < high.through_the_cycle.hit_probability[-1]


def test_a_bond_keeps_its_ratings_pd_and_follows_the_closed_form():
    result = cycle(preset("sample").replace(simulation={"paths": 1024}), precision="quick", profiles="hazard")
    bond = result.bbb_bond
    # Moody's idealised rates for Baa2.
    assert bond.hit_probability == pytest.approx([0.0017, 0.0047, 0.0083, 0.012, 0.0158], rel=0.01)
    assert bond.hazard_profile[0] == pytest.approx(pd_given(0.0017, 0.1, result.factor), rel=1e-4)
    assert bond.marginal_var[0] == pytest.approx(0.55 * pd_given(0.0017, 0.1, norm.ppf(0.001)), rel=1e-4)
    assert bond.first_hit_lgd == pytest.approx(0.55)
    assert result.tranches[2].rated_bond.rating == result.tranches[2].rating
    assert len(result.to_frame()) == 4 * 5


def test_it_says_what_it_cannot_do():
    with pytest.raises(NotApplicableError, match="Gaussian model only"):
        cycle(preset().with_values({"pool.copula.factor_df": 4}))
    with pytest.raises(InputError, match="precision must be one of quick, standard, high"):
        cycle(preset(), precision="exact")
