"""The source papers' figures, each with its deal, to compute beside our own. The Method page and the tests use them."""
