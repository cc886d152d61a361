"""Pieces of work: from taking a bus until the crew leaves it, pulls it in, or begins a split."""

from collections.abc import Iterator
from typing import NamedTuple

from crewsched.checking.finding import Findings, at_least, at_most, lowering
from crewsched.checking.outline import Gap, Outline
from crewsched.messages import Message
from crewsched.model.schedule import DRIVING, Duty
from crewsched.text import MINUTE, clock


class Piece(NamedTuple):
    start_s: int
    end_s: int
    is_whole_block: bool

    def is_under(self, minutes: int) -> bool:
        """A whole block never is, as no crew could drive that bus for longer."""
        return self.end_s - self.start_s < minutes * MINUTE and not self.is_whole_block


def pieces_of(outline: Outline) -> Iterator[Piece]:
    first, before = outline.trips[0], outline.opening.moves
    endings = [(gap.before, gap.leaving, gap) for gap in outline.gaps if ends_piece(gap)]
    for last, after, gap in (*endings, (outline.trips[-1], outline.closing.moves, None)):
        driven = [e for e in (*before, first.event, last.event, *after) if e.kind in DRIVING]
        yield Piece(driven[0].start_s, driven[-1].end_s, first.opens_block and last.closes_block)
        if gap:
            first, before = gap.after, gap.arriving


def ends_piece(gap: Gap) -> bool:
    return gap.is_split or gap.by_depot or gap.before.closes_block or not gap.stays_on_bus


def judge(duty: Duty, outline: Outline) -> Findings:
    rule = outline.rules.piece
    for piece in pieces_of(outline) if rule.min_minutes or rule.max_minutes else ():
        length_s, is_short = piece.end_s - piece.start_s, piece.is_under(rule.min_minutes)
        if not is_short and (rule.max_minutes is None or length_s <= rule.max_minutes * MINUTE):
            continue
        what = Message("The piece from {time}", time=clock(piece.start_s))
        if is_short:
            mend, need = lowering("piece.min_minutes"), Message("to make a long enough piece")
            yield from at_least("min_piece", what, length_s, rule.min_minutes * MINUTE, mend, need)
        yield from at_most("max_piece", what, length_s, rule.max_minutes, "piece.max_minutes")
