import json

import pytest

import engine
from engine.collateral.exposures import exposures_of
from engine.core.errors import InputError
from engine.scenario import Asset, Scenario, preset
from engine.scenario.presets import PRESET_TITLES

ASSET = {"count": 100, "pd": 0.0325, "lgd": 0.6, "rho": 0.1}


def text(asset=None, **top):
    return json.dumps({"format": 1, "pool": {"assets": [ASSET | (asset or {})]}} | top)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (text({"pd": 3.25}), r"pool.assets\[0\].pd must be at most 1, not 3.25"),
        (text({"pd": "0.1"}), r"pd must be a number"),
        (text({"pd": float("nan")}), r"pd must be a finite number"),
        (text({"pd": None}), r"pd, hazards or a rating"),
        (text({"count": 10**12}), r"count must be at most 2,000,000"),
        (text({"count": 2.5}), r"count must be a whole number"),
        (text({"count": True}), r"count must be a whole number"),
        (text({"notional": 0}), r"total notional is zero"),
        (text({"rating": "Good"}), r"rating.*Good"),
        (text({"pd": None, "hazards": [0.01]}), r"hazards needs one value for each of the 5 years"),
        (text(horizn=3), r"horizn is not a known key. Did you mean horizon\?"),
        (text(horizon=31), r"horizon must be at most 30"),
        (text(tranches=[{"attach": 0.2, "detach": 0.1}]), r"tranches\[0\]: attach \(20%\) must be below"),
        (text(format=2, novelty=1), r"format 2 needs a later TrancheLab"),
        ('{"pool": {}}', r"format is missing"),
        ('{"format": 1, "horizon": 1, "horizon": 2}', r"“horizon” appears twice"),
        ('{"format": 1,\n}', r"not valid JSON at line 2"),
        pytest.param("[" * 100_000, r"nested too deeply", id="deep"),
        ("[]", r"must be an object"),
    ],
)
def test_bad_input_is_refused_by_name(content, message):
    with pytest.raises(InputError, match=message):
        Scenario.from_json(content)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_any_unicode_encoding_is_read(encoding):
    content = json.dumps(json.loads(text(name="Société")), ensure_ascii=False).encode(encoding)
    assert Scenario.from_json(content).name == "Société"


@pytest.mark.parametrize("key", PRESET_TITLES)
def test_a_preset_survives_its_file(key):
    assert Scenario.from_json(preset(key).to_json()).model_dump() == preset(key).model_dump()


def test_a_null_copula_is_gaussian():
    assert Scenario.from_dict({"pool": {"assets": [ASSET], "copula": None}}).pool.copula.is_gaussian


def test_a_pd_outranks_a_rating_and_has_a_constant_hazard():
    cumulative = exposures_of(Scenario.from_json(text({"pd": 0.19, "rating": "Aaa"}, horizon=2))).cumulative_pd
    assert cumulative[0] == pytest.approx([0.1, 0.19])


def test_another_horizon_keeps_the_yearly_default_rate():
    deal = Scenario.from_json(text({"pd": 0.19}, horizon=2))
    assert deal.with_horizon(3).pool.assets[0].pd == pytest.approx(1 - 0.9**3)


def test_a_changed_pool_is_not_taken_for_the_old_one():
    deal = preset("sample")
    assert exposures_of(deal).pd[0] == 0.0325
    assert exposures_of(deal.with_values({"pool.assets.0.pd": 0.05})).pd[0] == 0.05


@pytest.mark.parametrize("copy", ["model_copy", "copy"])
@pytest.mark.parametrize("deep", [False, True])
def test_a_copy_with_other_assets_gets_its_own_results(copy, deep):
    scenario = preset()
    before = engine.pool(scenario).pool.expected_loss
    assets = [Asset(count=10, pd=0.5, lgd=0.4, rho=0.2, sector="New")]
    pool = getattr(scenario.pool, copy)(update={"assets": assets}, deep=deep)
    assert pool.sectors == ("New",)
    assert engine.pool(scenario.model_copy(update={"pool": pool})).pool.expected_loss == pytest.approx(0.5 * 0.4)
    assert engine.pool(scenario).pool.expected_loss == before


def test_a_copy_is_checked():
    with pytest.raises(InputError, match="omega must be at most 1"):
        preset().pool.model_copy(update={"omega": 2})


@pytest.mark.parametrize(
    ("path", "message"),
    [
        ("tranches.9.attach", "entries 0 to 3"),
        ("tranches.first.attach", "no “first”"),
        ("cycle.path.0", "no entries"),
        ("horizon.years", "has no parts"),
        ("name.0", "has no parts"),
        ("cycle.alpah", "Did you mean alpha"),
        ("cycle..alpha", "keys joined by dots"),
        ("", "keys joined by dots"),
        (3, "keys joined by dots"),
    ],
)
def test_a_bad_path_is_refused(path, message):
    with pytest.raises(InputError, match=message):
        preset().with_values({path: 0.5})
    with pytest.raises(InputError, match=message):
        preset().value_at(path)


@pytest.mark.parametrize(
    ("analysis", "option"),
    [
        ("drivers", {"top": 2.5}),
        ("drivers", {"top": "10"}),
        ("equivalents", {"shared": 0.3}),
        ("experiments", {"tranche": "Senior"}),
        ("distress", {"overlaps": "al"}),
        ("distress", {"pd_multiples": 2}),
        ("deal_pair", {"other": "clo"}),
    ],
)
def test_a_bad_option_is_refused(analysis, option):
    with pytest.raises(InputError, match=next(iter(option))):
        getattr(engine, analysis)(preset(), **option)
