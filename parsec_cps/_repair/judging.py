"""How good a change is, for a `Parser`: how far the parse then gets, and what it costs the text."""

from __future__ import annotations

from functools import cached_property
from itertools import islice

from .._diagnostics.edits import Edit
from .._diagnostics.errors import ParseError
from .changes import FOLLOWERS, STAND_INS, Change, end_of_token_before, padded, would_run_together
from .closers import as_str, like
from .familiarity import REPLACEMENT, Familiarity, is_misspelling, may_be_value
from .places import TOKEN, is_content
from .reparser import Reparser
from .search import Attempt

_JUNK = "?$`"  # a text that still parses with this in it has made it a string or a comment
_MOST_HIDDEN, _HIDES_ALL = 6, 50  # tokens to test; and the size of a fix that hides all of those
_SAMPLE = 30_000  # characters by which to judge what is familiar
_PAST_LATIN = 0x100
_NEARBY = 40  # characters that hold the two tokens on either side of a fix


class Trial(Attempt):
    edits: list[Edit]  # all of them
    error: ParseError | None
    change: Change  # the last
    hides = 0  # tokens that it has put within a string or comment

    @property
    def fixed_to(self) -> int:
        return self.edits[-1].end if self.edits else 0


class Judge:
    def __init__(self, reparser: Reparser) -> None:
        self.reparser, self.data = reparser, reparser.source.data
        self.text = as_str(self.data)

    def edit(self, change: Change) -> Edit:
        return Edit(change.start, change.end, like(self.data, change.text))

    def tried(self, attempt: Trial, changes: list[Change]) -> list[Trial]:
        """For those that get further."""
        trials = [trial for change in changes if (trial := self._trial(attempt, change))]
        by_stand_ins = {_effect(trial) for trial in trials if trial.change.text in STAND_INS}
        for trial in trials:
            is_literal = trial.change.text not in STAND_INS and not self._respells(trial.change)
            if is_literal and may_be_value(trial.change.text) and _effect(trial) in by_stand_ins:
                trial.content += 1
                trial.doubt += REPLACEMENT
        return trials

    def best(self, trials: list[Trial], count: int) -> list[Trial]:
        """So many of each size. One that hides the error in a string or comment counts as large."""
        best: list[Trial] = []
        for trial in sorted(trials, key=Attempt.rank):
            if sum(each.size <= trial.size for each in best) < count:
                trial.hides = self._tokens_hidden(trial)
                trial.size += _HIDES_ALL if trial.hides == _MOST_HIDDEN else trial.hides
                self._move_left(trial)
                best.append(trial)
        return best

    def _trial(self, attempt: Trial, change: Change) -> Trial | None:
        spaced = padded(self.text, change)
        edits = [*attempt.edits, self.edit(spaced)]
        reach, error = self.reparser.outcome(edits)
        if spaced != change and error and error.unexpected.endswith("' '"):
            edits[-1] = self.edit(change)  # no blank may stand here
            reach, error = self.reparser.outcome(edits)
        if reach <= attempt.reach or reach < change.end:
            return None
        content = 0 if self._respells(change) else self._content(edits[-1])
        trial = Trial(attempt, change.size, content)
        trial.edits, trial.error, trial.reach, trial.change = edits, error, reach, change
        trial.doubt += change.doubt + self._strangeness(change) * change.size
        return trial

    def _respells(self, change: Change) -> bool:
        return is_misspelling(self.text[change.start : change.end], change.text)

    def _content(self, edit: Edit) -> int:
        (start, end, new), text = edit, self.text
        invents = [each for each in TOKEN.findall(as_str(new)) if each in STAND_INS]
        old = TOKEN.findall(text, start, end)
        drops = [each for each in old if is_content(each) and each not in self.reparser.literals]
        joins_words = not new and would_run_together(text[start - 1 : start], text[end : end + 1])
        return len(invents) + len(drops) + joins_words

    def _tokens_hidden(self, trial: Trial) -> int:
        start = max(trial.fixed_to, trial.earlier.reach if trial.earlier else 0)
        hidden = 0
        for token in islice(TOKEN.finditer(self.text, start, trial.reach), _MOST_HIDDEN):
            junk = self.edit(Change(token.start(), token.start(), _JUNK))
            if self.reparser.outcome([*trial.edits, junk]).reach < trial.reach:
                break
            hidden += 1
        return hidden

    def _move_left(self, trial: Trial) -> None:
        """A comma or a closer looks best right after the token before it."""
        *earlier, (start, end, text) = trial.edits
        left = end_of_token_before(self.text, start, earlier[-1].end if earlier else 0)
        if start == end and left < start and as_str(text)[:1] in FOLLOWERS:
            edits = [*earlier, Edit(left, left, text)]
            reach, error = self.reparser.outcome(edits)
            if reach == trial.reach:
                trial.edits, trial.error = edits, error

    def _strangeness(self, change: Change) -> float:
        before = TOKEN.findall(self.text, max(0, change.start - _NEARBY), change.start)[-2:]
        after = TOKEN.findall(self.text, change.end, change.end + _NEARBY)[:2]
        return self._familiarity.doubt(
            self._letters([*before, *TOKEN.findall(change.text), *after])
        )

    def _letters(self, tokens: list[str]) -> str:
        """Each keyword has its own, but all names are alike, as are all numbers."""
        return "".join(
            self._keywords.get(token) or ("0" if token[0].isdigit() else "a")
            if token[0].isalnum()
            else token[0]
            for token in tokens
        )

    @cached_property
    def _keywords(self) -> dict[str, str]:
        return {text: chr(_PAST_LATIN + n) for n, text in enumerate(self.reparser.literals)}

    @cached_property
    def _familiarity(self) -> Familiarity:
        return Familiarity(self._letters(TOKEN.findall(self.text, 0, _SAMPLE)))


def _effect(trial: Trial) -> tuple[int, int, int]:
    return trial.change.start, trial.change.end, trial.reach
