"""Simulations with a known truth, behind docs/models/simulations.md. `scripts/simulate.py` runs them."""
