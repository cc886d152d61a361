"""Compile or load the kernels that a search will need, and no others, before its clock starts."""

from crewsched.duties.warm_up import warm_up
from crewsched.joint.warm_up import warm_up_joint
from crewsched.model.schedule import BlockMode
from crewsched.rules import Rules
from crewsched.rules.agreement import has_batteries
from crewsched.vehicles.builder import warm_up_blocks


def warm_up_for(rules: Rules, mode: BlockMode, *, has_time_limit: bool) -> None:
    warm_up()
    if mode == "joint":
        warm_up_joint()
    is_one_flow = len(rules.depot) < 2 and len(rules.vehicle_type) < 2
    is_one_flow &= not any(kind.has_range or kind.battery_kwh for kind in rules.vehicle_type)
    if mode != "free" and (has_time_limit or not is_one_flow):
        warm_up_buses(rules)
    if rules.retime.max_minutes:
        from crewsched.retiming.crews import warm_up_moves

        warm_up_moves()


def warm_up_buses(rules: Rules) -> None:
    warm_up_blocks()
    if has_batteries(rules):
        from crewsched.vehicles.electric.warm_up import warm_up_electric

        warm_up_electric()
