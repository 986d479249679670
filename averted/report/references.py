"""The works that a report's results rest on, each once, and apart from them the inputs that rest on none."""

import re
from collections import defaultdict
from dataclasses import dataclass

from duckdb import DuckDBPyConnection

from averted.language.catalogue import ENGLISH, current_language
from averted.language.messages import message, say, translated

from .wording import label, listed, named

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
_OWN_SETTINGS = message("The project's own settings")
RANGE = "; range: "
"""What stands between the source of a value and that of its range."""


@dataclass(frozen=True)
class References:
    works: dict[str, list[str]]
    """In the order of the alphabet, each with the products that use it."""
    assumptions: dict[str, list[str]]
    """By product: the inputs that share a reason, with that reason if there is one."""


def references(database: DuckDBPyConnection) -> References:
    works: dict[str, dict[str, None]] = defaultdict(dict)
    assumptions: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for title, name, source in database.sql(_CITED).fetchall():
        if not source:
            continue
        if (reason := reason_of(source)) is not None:
            assumptions[title][reason].append(label(name))
        else:
            work = _WORK.match(source)
            works[work[1] if work else source.replace("averted.toml", translated(_OWN_SETTINGS))][title] = (
                None
            )
    return References(
        {work: list(works[work]) for work in sorted(works, key=str.casefold)},
        {title: [_in_words(*each) for each in own.items()] for title, own in assumptions.items()},
    )


def reason_of(source: str) -> str | None:
    """Of an assumption: empty if it gives none. None for a citation."""
    if assumed := _ASSUMED.match(source):
        return source[assumed.end() :]
    return source[0].lower() + source[1:] if source.startswith(_REASONED) else None


def local_source(source: str) -> str:
    """An assumption is translated, and a citation stays."""

    def local(part: str) -> str:
        reason = reason_of(part)
        return part if reason is None else _in_words(reason, [say("Assumption")])

    value, has_range, of_range = source.partition(RANGE)
    if current_language() == ENGLISH:
        return source
    return (
        say("{value}; range: {range}", value=local(value), range=local(of_range))
        if has_range
        else local(value)
    )


def _in_words(reason: str, inputs: list[str]) -> str:
    names = listed(dict.fromkeys(inputs))
    return named(names, translated(reason)) if reason else names
