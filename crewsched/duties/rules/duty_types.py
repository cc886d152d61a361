"""How many duties of each type a schedule may have."""

from collections.abc import Iterator

from crewsched.duties.rules.shared import Quota, group_of
from crewsched.rules import Rules


def quotas(rules: Rules) -> Iterator[Quota]:
    for number, duty_type in enumerate(rules.duty_type):
        groups = (group_of(number, is_split=False), group_of(number, is_split=True))
        if duty_type.min_count:
            yield Quota(groups, number=duty_type.min_count, is_least=True)
        if duty_type.min_share:
            yield Quota(groups, share=duty_type.min_share, is_least=True)
        if duty_type.max_count is not None:
            yield Quota(groups, number=duty_type.max_count)
        if duty_type.max_share < 1:
            yield Quota(groups, share=duty_type.max_share)
