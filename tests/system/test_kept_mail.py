"""No slip in a keep time deletes held mail."""

import pytest
from harness.gateway import gateway, sink  # noqa: F401 (fixtures)


def test_nothing_ages_until_the_keep_times_are_clear(site, gateway):
    daemon = gateway(access="quarantine sender @example.net\n", CheckingOrder="FLT")
    assert daemon.send().startswith("250") and daemon.send().startswith("250")
    daemon.stop()
    assert daemon.quarantine("junk", daemon.held()[0][0]).status == 0
    sound = site.config.read_text()

    def after_expiry(lines):
        site.write("wcsap.ini", sound + lines)
        assert daemon.quarantine("expire").status == 0
        return len(daemon.held()), len(daemon.held("--junk"))

    for lines, advice in [("QuarantineKeepTime 0.001\nJunkKeepTime 0.001\n", "for days, write 0.001d"),
                          ("JunkKeepTime 2ms\nQuarantineKeepTime 0.001s\n", "for days, write 2d"),
                          ("JunkKeepTime 1ms\nJunkKeepTime 1ms\n", "given twice"),
                          ("JunkKeepTime 1ms\n[Gateway] JunkKeepTime 90d\n", "a line of its own"),
                          ("JunkKeepTime 0.0001m\n", "for months"),
                          ("JunkKeepTime 90d\nJunkKeepTime 1ms\n", "given twice"),
                          ("JunkKeepTime 1ms\nJunkKeepDays 90\n", "may be meant for JunkKeepTime")]:
        assert after_expiry(lines) == (1, 1), lines
        said = site.tool("check-config").stderr
        assert advice in said and "JunkKeepTime deletes nothing" in said
    assert after_expiry("JunkKeepTime 1ms\n") == (1, 0)


@pytest.mark.parametrize("key", ["JunkKeepTime", "QuarantineKeepTime"])
def test_a_short_keep_time_is_written_in_days(site, key):
    for value in "90m 365m 2000m 7h 30h 1h 30s 30ms".split():
        assert f"{key} deletes nothing" in site.set(**{key: value}).tool("check-config").stderr, value
    for value in "0 1ms 0.01d 0.25d 1d 48h 1440m 2592000".split():
        assert site.set(**{key: value}).tool("check-config").stderr == "", value
