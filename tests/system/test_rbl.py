import pytest
from harness.site import NO_DECISION

CLIENT = "10.2.0.192"


@pytest.fixture(autouse=True)
def one_healthy_list(site, dns):
    site.set(CheckingOrder="RBL", CheckRBLSite="bl.example")
    dns.add("2.0.0.127.bl.example", A="127.0.0.2")


def test_a_listing_rejects_with_the_lists_reason(site, dns):
    dns.add(f"{CLIENT}.bl.example", A=["127.0.9.9", "127.0.0.4"], TXT="Sent spam\r\n250 ok")
    expected = "550 5.7.1 Rejected by WCSAP RBL: 192.0.2.10 is listed by bl.example: Sent spam\\x0d\\x0a250 ok"
    assert site.reply() == site.reply(IP="::ffff:192.0.2.10") == expected
    clean = site.check(IP="192.0.2.11")
    assert (clean.reply, clean.stderr) == (NO_DECISION, "")


def test_ipv6_uses_all_nibbles(site, dns):
    dns.add("1.0.0.0.c.3.0.f.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.8.b.d.0.1.0.0.2.bl.example", A="127.0.0.2")
    assert site.check(IP="2001:db8::f03c:1").status == 1


@pytest.mark.parametrize("code", ["127.255.255.254", "127.255.255.252", "127.0.0.1", "127.0.1.255", "198.51.100.80"])
def test_an_error_code_is_no_listing_whatever_the_settings(site, dns, code):
    site.set(RblRejectCodes="0.0.0.0/0")
    dns.add("*.bl.example", A=code)
    result = site.check()
    assert result.reply == NO_DECISION and f"answers {code}, which is an error" in result.stderr and code in site.log


def test_reject_codes(site, dns):
    dns.add(f"{CLIENT}.bl.example", A="127.0.0.10")
    for codes, status in ("127.0.0.2-127.0.0.9", 0), ("127.0.0.2, 127.0.0.8/30", 1), (["127.0.0.3", "127.0.0.10"], 1):
        assert site.set(RblRejectCodes=codes).check().status == status
    assert site.set(CheckRBLSite="bl.example codes=127.0.0.2,127.0.0.3").check().status == 0


def test_a_list_that_lists_everything_is_suspended(site, dns):
    dns.ttl = 0
    assert site.check().stderr == ""
    dns.add("*.bl.example", A="127.0.0.2")
    result = site.check()
    assert result.reply == NO_DECISION and "suspended" in result.stderr
    dns.questions.clear()
    assert site.reply(IP="192.0.2.11") == NO_DECISION and dns.questions == []


def test_a_missing_test_entry_only_warns(site, dns):
    dns.remove("2.0.0.127.bl.example")
    dns.add(f"{CLIENT}.bl.example", A="127.0.0.2")
    result = site.check()
    assert result.status == 1 and "test entry" in result.stderr


@pytest.mark.parametrize("zone, options", [("SECRET.zen.dq.spamhaus.net", ""), ("SECRET.bl.example", " name=paid")])
def test_a_key_appears_in_no_output(site, dns, zone, options):
    site.set(CheckRBLSite=zone + options)
    dns.add(f"{CLIENT}.{zone}", A="127.0.0.2", TXT=f"see https://lookup.example/?key=Secret&zone={zone}")
    results = [site.check(DEBUG=10, JSON=1), site.check(DEBUG=10, XML=1), site.check(), site.tool("settings")]
    assert results[2].status == 1
    results += [site.set(CheckRBLSite=f"{zone} {fault}").tool("check-config") for fault in ("codes=x", zone)]
    assert results[-1].status == 78
    stored = (site.folder / "state/store-v1/data.mdb").read_bytes().decode("latin-1")
    assert "secret" not in (str(results) + site.log + stored).lower()


@pytest.mark.parametrize("fault", ["SERVFAIL", "REFUSED", "drop"])
def test_a_failing_list_decides_nothing_and_hides_no_other(site, dns, fault):
    site.set(CheckRBLSite=["dead.example", "bl.example"], SlowRBLSiteLimit=1000)
    dns.fail("dead.example", fault)
    dns.add(f"{CLIENT}.bl.example", A="127.0.0.2")
    assert site.check().status == 1
    assert site.reply(IP="192.0.2.11") == NO_DECISION


def test_the_fastest_list_is_consulted_first(site, dns):
    site.set(CheckRBLSite=["slow.example", "bl.example"], SlowRBLSiteLimit="20s")
    dns.fail("slow.example", 1.0)
    for zone in "slow.example", "bl.example":
        dns.add(f"{CLIENT}.{zone}", A="127.0.0.2")
    site.check(IP="192.0.2.11")
    assert "listed by bl.example" in site.reply()


def test_a_list_that_stays_slow_is_rested_and_tried_again(site, dns):
    site.set(SlowRBLSiteLimit=50, SlowRBLSiteRest="1h")
    dns.fail("bl.example", "drop")
    assert ["is rested" in site.check().stderr for _ in range(3)] == [False, False, True]
    dns.questions.clear()
    assert site.reply(IP="192.0.2.77") == NO_DECISION and dns.asked("77.2.0.192.bl.example") == []

    site.set(StateDir="other", SlowRBLSiteRest="1ms")
    for _ in range(3):
        site.check()
    dns.heal()
    dns.add(f"{CLIENT}.bl.example", A="127.0.0.2")
    assert site.set(SlowRBLSiteLimit="20s").check().status == 1


@pytest.mark.parametrize("kind, listed", [("sender", "example.net"), ("helo", "helo.example"), ("rdns", "isp.example")])
def test_domain_lists(site, dns, kind, listed):
    dns.add("10.2.0.192.in-addr.arpa", PTR="host.isp.example")
    dns.add(f"{listed}.dbl.example", A="127.0.1.2")
    others = ",".join({"sender", "helo", "rdns"} - {kind})
    assert f"{listed} is listed" in site.set(CheckRBLSite=f"dbl.example type={kind}").reply(CDN="mx.helo.example")
    assert site.set(CheckRBLSite=f"dbl.example type={others}").reply(CDN="mx.helo.example") == NO_DECISION


def test_an_allow_list_wins_and_its_failure_softens_a_reject(site, dns):
    dns.ttl = 0
    site.set(CheckRBLSite=["bl.example", "wl.example allow=yes"])
    dns.add(f"{CLIENT}.bl.example", A="127.0.0.2")
    assert site.check().status == 1
    dns.add(f"{CLIENT}.wl.example", A="127.0.10.2")
    assert site.reply() == "250 2.1.0 Accepted by WCSAP RBL"
    dns.fail("wl.example")
    assert site.reply().startswith("451 4.7.1 ")


def test_weights_add_up(site, dns):
    site.set(CheckRBLSite=["bl.example weight=6", "b.example weight=5", "wl.example allow=yes weight=3"], ScoreReject=8)
    for zone in "bl", "b", "wl":
        dns.add(f"{CLIENT}.{zone}.example", A="127.0.0.2")
    assert site.reply() == "550 5.7.1 Rejected by WCSAP SCORE: the sender scores 8"
    assert site.set(ScoreReject=9).reply() == NO_DECISION


def test_a_healthy_list_that_turns_to_listing_everything_is_not_believed_once(site, dns):
    assert site.reply() == NO_DECISION
    dns.add("*.bl.example", A="127.0.0.2")
    result = site.check(IP="192.0.2.11")
    assert result.reply == NO_DECISION and "is suspended" in result.stderr


def test_a_listing_needs_an_answer_for_the_never_listed_entry_and_is_then_cached_with_it(site, dns):
    dns.add(f"{CLIENT}.bl.example", A="127.0.0.2")
    dns.fail("1.0.0.127.bl.example")
    assert site.finding("RBL") == "unknown"
    dns.heal()
    assert site.check().status == 1
    dns.questions.clear()
    assert site.check().status == 1 and dns.questions == []


def test_an_allow_list_that_does_not_serve_us_could_not_be_consulted(site, dns):
    dns.add(f"{CLIENT}.bl.example", A="127.0.0.2")
    dns.add("*.wl.example", A="127.0.0.255")
    result = site.set(CheckRBLSite=["bl.example", "wl.example allow=yes"]).check()
    assert result.reply.startswith("451 ") and "wl.example answers 127.0.0.255" in result.stderr
