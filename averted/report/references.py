"""The works that a report's results rest on, each once, and apart from them the inputs that rest on none."""

import re
from collections import defaultdict
from dataclasses import dataclass

from duckdb import DuckDBPyConnection

from .wording import label

# An indicator that is worked out from others names each with its source.
_CITED = r"""
    with cited as (
        select distinct product, input, regexp_replace(source, '; range: .*|^(averted.toml): [^(]*$', '\1') as source
        from coefficient_inputs semi join annual_impact using (product, iso3, year)
        where lenders is null
    )
    select title, input, unnest(regexp_split_to_array(source, '(^|; )[a-z0-9]+_\w+: ')) as part
    from cited join products using (product) order by title, input, part
"""
_ASSUMED = re.compile(r"(?i)(?:assumption|neutral default)\b[,:;]? *")
_REASONED = ("Ages ", "By definition", "Most people", "No source")
"""How the shipped sources start that give a reason and cite nothing."""
_WORK = re.compile(r"(?:Derived from )?([^:;()]{1,60}? (?:19|20)\d\d(?:-\d\d-\d\d)?)(?=$|[,:;] )")
_OWN_SETTINGS = "The project's own settings"


@dataclass(frozen=True)
class References:
    works: dict[str, list[str]]
    """In the order of the alphabet, each with the products that use it."""
    assumptions: dict[str, list[str]]
    """By product: each input, with its reason if it has one."""


def references(database: DuckDBPyConnection) -> References:
    works: dict[str, dict[str, None]] = defaultdict(dict)
    assumptions: dict[str, dict[str, None]] = defaultdict(dict)
    for title, name, source in database.sql(_CITED).fetchall():
        if not source:
            continue
        if (assumed := _ASSUMED.match(source)) or source.startswith(_REASONED):
            reason = source[assumed.end() :] if assumed else source[0].lower() + source[1:]
            assumptions[title][label(name) + (f": {reason}" if reason else "")] = None
        else:
            work = _WORK.match(source)
            works[work[1] if work else source.replace("averted.toml", _OWN_SETTINGS)][title] = None
    return References(
        {work: list(works[work]) for work in sorted(works, key=str.casefold)},
        {title: list(inputs) for title, inputs in assumptions.items()},
    )
