"""Readers for the user's own files: volumes, custom indicators and imported coefficients."""
