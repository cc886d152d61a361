"""What the objective charges for one duty."""

from crewsched.checking.judge import rules_of
from crewsched.checking.rules import pay, preferences, slack
from crewsched.model.schedule import Duty
from crewsched.network.vehicle_schedule import VehicleSchedule


def duty_cost(duty: Duty, vehicles: VehicleSchedule) -> float:
    rules, of_type = vehicles.rules, rules_of(duty, vehicles.rules)
    main = pay.wage(duty, of_type) if rules.objective == "pay" else slack.cost(duty, rules, of_type)
    return main + preferences.cost(duty, of_type, vehicles)
