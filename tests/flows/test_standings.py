from queue import SimpleQueue

from prefect.settings import PREFECT_API_URL, get_current_settings, temporary_settings

from flows.standings import sampled


def test_a_standing_is_told_under_the_callers_prefect_settings():
    url, heard = "http://127.0.0.1:1/api", SimpleQueue()
    with (
        temporary_settings({PREFECT_API_URL: url}),
        sampled(lambda _: heard.put(get_current_settings().api.url), 0.01) as note,
    ):
        note("a standing")
        assert heard.get(timeout=10) == url
