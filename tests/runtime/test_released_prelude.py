"""Stored terms mention the prelude by hash, so no released name may ever change its own."""

from pathlib import Path

from lampi.prelude import PRELUDE
from lampi.terms.digest import digest

# Each line is a name of store format 1, the hash of its term, and the hash of its type.
LINES = Path(__file__).with_name("released_prelude.tsv").read_text("utf-8").splitlines()


def test_every_released_name_keeps_its_hash():
    scope, found = PRELUDE.scope(), []
    for name in [line.split("\t")[0] for line in LINES]:
        entry = scope.lookup(name)
        found.append(f"{name}\t{digest(entry.term).hex()}\t{digest(entry.type).hex()}")
    assert found == LINES and len(LINES) > 100
