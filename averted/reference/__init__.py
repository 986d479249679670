"""Data that ships with the package: countries, parameters, life tables and project templates."""
