"""No slip in a keep time deletes held mail."""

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
                          ("JunkKeepTime 0.0001m\n", "for months"),
                          ("JunkKeepTime 90d\nJunkKeepTime 1ms\n", "given twice"),
                          ("JunkKeepTime 1ms\nJunkKeepDays 90\n", "may be meant for JunkKeepTime")]:
        assert after_expiry(lines) == (1, 1), lines
        said = site.tool("check-config").stderr
        assert advice in said and "JunkKeepTime deletes nothing" in said
    assert after_expiry("JunkKeepTime 1ms\n") == (1, 0)
