-- One row is an input that the Monte Carlo takes as exact in some of a product's coefficients.
select
    product, stratum, input,
    count(*) filter (lower is null and upper is null) as without_range,
    count(*) as coefficients
from coefficient_inputs
group by all
having without_range > 0
