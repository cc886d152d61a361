import pytest

from crewsched import InputError, Rules, load_rules
from crewsched.rules import PRESETS


def from_text(tmp_path, text, encoding="utf-8"):
    (tmp_path / "rules.toml").write_text(text, encoding)
    return load_rules(tmp_path / "rules.toml")


def test_porto_alegre_is_standard_with_two_changes():
    changes = {"travel": {"deadheads": False}, "break": {"required_above_spread_minutes": 0}}
    assert load_rules("standard") == Rules()
    assert load_rules("porto-alegre") == Rules().changed(changes)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_changes_only_what_it_names(tmp_path, encoding):
    (tmp_path / "depot.toml").write_text('extends = "porto-alegre"\nduty.sign_on_minutes = 10')
    found = from_text(tmp_path, 'extends = "depot.toml"\r\nduty.sign_off_minutes = 5', encoding)
    assert (found.duty.sign_on_minutes, found.duty.sign_off_minutes) == (10, 5)
    assert not found.travel.deadheads


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "duty.max_spred_minutes = 400",
            "unknown key duty.max_spred_minutes. Did you mean 'max_spread",
        ),
        ("[brake]", "unknown key brake"),
        ('[[depot]]\nname = ""', "name is '', but it should have at least 1 character"),
        ("duty.max_spread_minutes = -1", "duty.max_spread_minutes is -1, but it should be greater"),
        (
            'break.length_minutes = "30"',
            "break.length_minutes is '30', but it should be a valid int",
        ),
        (
            "duty.min_spread_minutes = 500",
            r"duty.min_spread_minutes \(500\) is above duty.max_spread",
        ),
        (
            "[break]\nearliest_minutes = 200\nlatest_minutes = 100",
            "break.earliest_minutes .* above",
        ),
        ("duty.max_spread_minutes = 60", "leaves no time for a trip"),
        ("pay.overtime_premium = 0.5", "no effect without pay.overtime_after_minutes"),
        ('pay.night_start = "10pm"', "a time of day"),
        ("travel.speed_kmh = nan", "travel.speed_kmh"),
        ('extends = "rules.toml"', "extends itself"),
        ('extends = "standart"', "Did you mean 'standard'"),
        (
            '[[duty_type]]\nname = "a"\nduty.max_sprad = 1',
            "duty_type 'a': unknown key duty.max_sprad",
        ),
        (
            '[[duty_type]]\nname = "a"\nmax_cont = 1',
            r"unknown key duty_type\[1\].max_cont. Did you",
        ),
        ('[[duty_type]]\nname = "a"\nduty.max_duties = 1', "holds for the whole schedule"),
        ('[[duty_type]]\nname = "a"\nmax_share = 0.7', "max_share .* allow only 70%"),
        ('[[duty_type]]\nname = "a"\nmin_share = 0.6\n' * 2, "Two duty types are called"),
        (
            'duty_type = [{name = "a", min_share = 0.6}, {name = "b", min_share = 0.6}]',
            "min_share add up to 1.2",
        ),
        ('[duty]\nearliest_start = "10:00"\nlatest_start = "9:00"', "earliest_start .* above"),
        ("break.driving_patterns = [[30]]", "no effect without break.max_continuous_driving"),
        ("break.paid = false\nrest.paid = false", "break.paid and rest.paid"),
        ("[duty", "not valid TOML"),
        ("\n", "is empty"),
    ],
)
def test_a_bad_rule_is_refused_by_name(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        from_text(tmp_path, text)


@pytest.mark.parametrize("preset", PRESETS)
def test_rules_survive_being_stored(preset):
    assert Rules.model_validate_json(load_rules(preset).model_dump_json()) == load_rules(preset)


@pytest.mark.parametrize(
    "text", ["a = " + "[" * 5000 + "]" * 5000, "duty." * 5000 + "a = 1"], ids=["lists", "keys"]
)
def test_deep_nesting_is_refused(tmp_path, text):
    with pytest.raises(InputError, match="over 30 deep"):
        from_text(tmp_path, text)


def test_so_is_a_long_line_of_ancestors(tmp_path):
    for number in range(40):
        (tmp_path / f"{number}.toml").write_text(f'extends = "{number + 1}.toml"')
    with pytest.raises(InputError, match="extends over 30 files"):
        load_rules(tmp_path / "0.toml")
