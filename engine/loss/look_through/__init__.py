"""The loss of a pool or a portfolio that holds tranches of other deals."""
