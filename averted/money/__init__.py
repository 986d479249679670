"""Costs in other currencies, and in the prices of one year."""
