"""The steps of each stage, and the Dagster assets and checks that are made from them."""
