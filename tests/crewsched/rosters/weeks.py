"""Dated duties that a person can check by eye."""

import datetime as dt

from crewsched import DatedDuty


def duty(day, start_hour, hours=7.5, name="D"):
    start, length = round(start_hour * 3600), round(hours * 3600)
    date = dt.date(2024, 3, 4) + dt.timedelta(day)
    return DatedDuty(date, start, start + length, length, "1", "any", f"{name}{start_hour}")
