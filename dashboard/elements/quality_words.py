"""What the quality tests are called, on their tab and among the settings."""

from typing import NamedTuple

from dashboard.elements.units import COUNT, NUMBER, PERCENT, Unit


class QualityWords(NamedTuple):
    title: str
    short: str
    """As it stands in a sentence."""
    limit: str
    unit: Unit
    needs: str = ""
    """What a pool lacks if the figure is undefined."""


QUALITY_TESTS = {
    "warf": QualityWords("Average rating factor (WARF)", "WARF", "Highest WARF", COUNT),
    "diversity_score": QualityWords("Diversity score", "the diversity score", "Lowest diversity score", NUMBER),
    "wal": QualityWords("Average life (WAL), in years", "WAL", "Longest WAL, in years", NUMBER, "maturities"),
    "was": QualityWords("Average floating margin (WAS)", "WAS", "Lowest WAS", PERCENT, "margins"),
    "wac": QualityWords("Average fixed coupon (WAC)", "WAC", "Lowest WAC", PERCENT, "fixed rates"),
    "recovery": QualityWords("Average recovery", "recovery", "Lowest recovery", PERCENT),
    "ccc_share": QualityWords("Share rated CCC (Caa)", "the CCC share", "Highest CCC share", PERCENT),
    "largest_obligor": QualityWords("Largest obligor", "the largest obligor", "Most in one obligor", PERCENT),
    "largest_sector": QualityWords("Largest sector", "the largest sector", "Most in one sector", PERCENT, "sectors"),
    "sp_sdr_aaa": QualityWords(
        "S&P default rate at AAA", "S&P's default rate", "Highest S&P default rate", PERCENT, "maturities"
    ),
    "sp_obligor_loss_aaa": QualityWords(
        "S&P largest-obligor loss at AAA", "S&P's largest-obligor loss", "Highest S&P largest-obligor loss", PERCENT
    ),
}
