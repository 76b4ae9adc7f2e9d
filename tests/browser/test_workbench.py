"""A day's job from end to end, on a synthetic tape. Expected losses are binomial sums over the economy."""

import numpy as np
import pytest
from scipy.special import ndtr, ndtri
from scipy.stats import binom

SECTORS = ("Energy", "Media", "Retail", "Software")
TAPE = "Name,Sector,Par,Rating,LGD,Correlation\n" + "".join(
    f"Loan {row},{SECTORS[row % 4]},4000000,Ba3,50%,0.2\n" for row in range(100)
)
TERM_SHEET = "Class\tSize ($m)\nA\t280\nB\t40\nC\t24\nD\t16\nSub\t40\n"
BA3, B1 = 0.1186, 0.1612  # Moody's idealised PDs over five years.


def class_c_loss(groups):
    """From 14% to 20% of the pool, for groups of (names, PD, LGD in tenths) on one factor."""
    economy, weights = np.polynomial.hermite_e.hermegauss(100)
    total = 0
    for factor, weight in zip(economy, weights / weights.sum(), strict=True):
        chances = np.ones(1)
        for names, pd, tenths in groups:
            own, given = np.zeros(names * tenths + 1), ndtr((ndtri(pd) - np.sqrt(0.2) * factor) / np.sqrt(0.8))
            own[::tenths] = binom.pmf(np.arange(names + 1), names, given)
            chances = np.convolve(chances, own)
        total += weight * chances @ np.clip((np.arange(len(chances)) / 1000 - 0.14) / 0.06, 0, 1)
    return total


def test_each_what_if_is_read_against_the_baseline(lab, tmp_path):
    def shown(*groups):
        return pytest.approx(class_c_loss(groups), rel=5e-3)

    (tmp_path / "tape.csv").write_text(TAPE)
    lab.open("/collateral?tab=upload").upload("upload.file", tmp_path / "tape.csv").click("Use this pool")
    lab.click("Enter the classes").paste(lab.field("Paste a term sheet"), TERM_SHEET)
    lab.go("Overview").type("Correlation between sectors ω", "1").click("Set as baseline").choose(
        "Tranche in focus", "C"
    )
    base = shown((100, BA3, 5))

    lab.go("Collateral").go("Assets").click("Filter by Sector").tick("Energy").tick("Retail").click("Apply")
    assert lab.against_baseline[0] == (base, shown((50, BA3, 5), (50, B1, 5)))
    assert lab.stresses == "Energy and Retail: 1 notch down"

    (_, downgraded), _ = lab.against_baseline
    lab.go("Stress").go("Scenarios").click("Replay 2008–09")
    (average_years, replayed), _ = lab.against_baseline
    assert replayed > 2 * downgraded > 4 * average_years
    assert "replay of 2008–09" in lab.stresses

    (before, after), _ = lab.click("Clear stresses").against_baseline
    assert before == after != base  # The replay left the deal, and so its baseline, in the cycle.
    lab.choose("Model", "Single period").go("Collateral").go("Assets").click("Filter by Sector").tick("Energy")
    lab.choose("Change", "Edit: add to LGD").click("Apply")
    assert (lab.stresses, lab.against_baseline[0]) == ("", (base, shown((75, BA3, 5), (25, BA3, 6))))
    assert lab.click("Undo").against_baseline[0] == (base, base)
