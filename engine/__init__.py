"""TrancheLab's engine: scenario in, typed result out."""

__version__ = "1.0.0"
