"""What all models are built from: DALY arithmetic, the measures of impact, and the interface of a model."""
