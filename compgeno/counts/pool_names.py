"""Recognises a pool's ID inside the names that pipelines give to samples and files."""

import re
from collections.abc import Sequence

from compgeno.errors import did_you_mean
from compgeno.tables.reader import spreadsheet_form

# As in _S12_L001, _sorted or .bam. Any other word, as in _NTC, may mean another library.
_SUFFIX = re.compile(
    r"\.(?=[A-Za-z])|_(?=[SL]\d+(?![^_.])|R[12](?![^_.])"
    r"|(?i:sort|dedup|markdup|recal|trim|align|map|merge|filter|ase|count))"
)
_OUR_FORM = re.compile(r"(S[0-9A-F]{6})-G\d-\d+")


class PoolNames:
    def __init__(self, pool_ids: Sequence[str]) -> None:
        self.pool_ids = pool_ids
        self._found: dict[str, int | None] = {name: i for i, name in enumerate(pool_ids)}
        # R, and some pipelines, turn a hyphen into a dot or an underscore.
        ours = [name if from_a_screen(name) else "" for name in pool_ids]
        self._exact = {
            n.replace("-", c): i for i, n in enumerate(ours) if n for c in "._"
        } | self._found

    def find(self, name: str) -> int | None:
        if name not in self._found:
            self._found[name] = self._search(name)
        return self._found[name]

    def _search(self, name: str) -> int | None:
        """The file's name decides if it can, and otherwise the nearest folder's."""
        for part in reversed(re.split(r"[/\\]", name)):
            stems = [part, *(part[: cut.start()] for cut in reversed(list(_SUFFIX.finditer(part))))]
            if (stem := next((s for s in stems if s in self._exact), None)) is not None:
                return self._exact[stem]
            if from_a_screen(part):
                break
        return None

    def explain(self, name: str) -> str:
        """Why `find` found nothing, and what to do."""
        theirs, ours = from_a_screen(name), from_a_screen(self.pool_ids[0])
        if theirs and theirs != ours:
            return (
                f"pool {name!r} is from another screen, {theirs}. Use the run folder that these "
                "pools were made from."
            )
        for pool_id in self.pool_ids:
            if spreadsheet_form(pool_id) == spreadsheet_form(name):
                return (
                    f"pool {name!r} matches {pool_id!r} only without leading zeros, which "
                    "spreadsheets strip. Restore them, and keep the column as text."
                )
        hint = did_you_mean(name, self.pool_ids) or f" Its IDs look like {self.pool_ids[0]!r}."
        return f"pool {name!r} is not in this screen.{hint}"


def from_a_screen(name: str) -> str | None:
    """The screen's ID, if the name holds a pool ID that compgeno made."""
    match = _OUR_FORM.search(name)
    return match[1] if match else None
