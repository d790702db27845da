"""GatewayRoute: several servers behind one gateway."""

import time

import pytest
from harness.gateway import BOB, CAROL, PLAIN, Gateway, Sink, gateway, sink, stuffed  # noqa: F401
from harness.network import free_port, wait_for
from harness.postfix import Postfix, swaks
from harness.site import recipe

EVE, FAY = "eve@example.com", "fay@example.com"
BOTH_DOMAINS = "@example.org =filt\n.example.com =filt\n"
SEPARATE = recipe("gateway-sites.md", "RCPT TO:<eve").splitlines()[1]


def place(server):
    return f"{server.address}:{server.port}"


@pytest.fixture
def servers(running):
    """Two more sinks, for example.com."""
    pair = running(Sink()), running(Sink())
    for server in pair:
        server.mailboxes = {EVE, FAY}
    return pair


@pytest.fixture
def routed(gateway, servers):
    return lambda **settings: gateway(**{"recipients": BOTH_DOMAINS, "GatewayRoute": f"example.com {' '.join(map(place, servers))}"} | settings)


def hang_up(*_):
    raise ConnectionError


def test_the_most_specific_route_counts(routed, servers, sink):
    first, second = servers
    wanted = [("a@EXAMPLE.com", first), ("a@x.example.com", second), ("a@y.deep.example.com", first), ("a@xn--bcher-kva.example", second),
              ("a@notexample.com", sink), ("postmaster", sink)]
    for address, server in wanted:
        server.mailboxes.add(address.lower())
    daemon = routed(recipients=BOTH_DOMAINS + "@bücher.example =filt\n@notexample.com =filt\n", GatewayRoute=[
        f".example.com {place(second)}", f"Example.COM. {place(first)}", f".deep.example.com {place(first)}", f"Bücher.example {place(second)}"])
    for address, server in wanted:
        assert daemon.send(to=[address]).startswith("250") and server.recipients[-1] == [address.lower()]
    assert sum(len(server.deliveries) for server in (first, second, sink)) == len(wanted)


def test_a_message_goes_by_one_route(routed, servers, sink, site):
    site.rules("Reject if %BRCPT% > 1\n")
    daemon = routed()
    with daemon.greeted() as client:
        unknown, eve, bob, carol, fay = client.envelope(to=["nobody@example.org", EVE, BOB, CAROL, FAY])
        assert unknown.startswith("550") and eve.startswith("250") and bob == carol == SEPARATE and fay.startswith("250")
        assert client.data(stuffed(PLAIN)).startswith("250") and client.send(to=[BOB, CAROL]).startswith("250")
    assert (servers[0].recipients, servers[1].recipients, sink.recipients) == ([[EVE, FAY]], [], [[BOB, CAROL]])
    assert "452 4.5.3" in site.tool("why", BOB).stdout


def test_a_dead_route_keeps_nobody_else_waiting(routed, sink):
    daemon = routed(GatewayRoute=f"example.com 127.0.0.1:{free_port()} 127.0.0.2:{free_port()}")
    with daemon.greeted() as client:
        assert [reply[:3] for reply in client.envelope(to=[EVE, BOB])] == ["451", "250"]
        assert client.data(stuffed(PLAIN)).startswith("250") and sink.recipients == [[BOB]]


@pytest.mark.parametrize("step, reply", [("GREETING", "554 No service"), ("MAIL", "421 Closing"), ("RCPT", hang_up), ("DATA", hang_up)])
def test_the_next_server_takes_over_before_the_message(routed, servers, step, reply):
    daemon = routed()
    daemon.greeted().__exit__()
    servers[0].replies[step] = reply
    assert daemon.send(to=[EVE, FAY]).startswith("250")
    assert [server.recipients for server in servers] == [[], [[EVE, FAY]]]
    assert f"trying {place(servers[1])}" in daemon.output


def test_no_other_server_gets_what_the_first_may_have_or_has_refused(routed, servers):
    first, second = servers
    first.extensions.append("XCLIENT ADDR")
    first.replies["XCLIENT"] = lambda _, command: "554 5.7.1 Not you" if "192.0.2.66" in command else "220 mx"
    first.replies["DATA"] = lambda *given: first.receive(*given) and hang_up()
    daemon = routed()
    assert daemon.send(to=[EVE]).startswith("451") and first.recipients == [[EVE]]
    assert daemon.send(to=["nobody@example.com"]).startswith("550")
    assert daemon.send(to=[EVE], client="192.0.2.66").startswith("451")
    assert "MAIL" not in second.verbs


def test_a_silent_server_costs_one_wait_and_gets_its_place_back(routed, servers):
    first, second = servers
    daemon = routed(GatewayForwardWaitTime="2s", GatewayForwardKeepTime=0)
    assert daemon.send(to=[EVE]).startswith("250")
    first.replies["GREETING"] = first.stall
    assert daemon.send(to=[EVE]).startswith("250")
    tries = len(first.sessions)
    assert all(daemon.send(to=[EVE]).startswith("250") for _ in range(3))
    assert len(first.sessions) == tries and len(second.deliveries) == 4
    del first.replies["GREETING"]
    wait_for(lambda: time.sleep(0.5) or daemon.send(to=[FAY]) and first.recipients[-1] == [FAY], "the first server's return", 60)


def test_offers_and_kept_connections_are_each_servers_own(routed, servers, sink):
    sink.extensions = ["SIZE 20000", "8BITMIME", "DSN"]
    for server in servers:
        server.extensions = ["SIZE 52048", "8BITMIME", "SMTPUTF8"]
    daemon = routed(GatewayForwardKeepTime="1m")
    with daemon.connect() as client:
        assert client.hello() == ["PIPELINING", "SIZE 50000", "ENHANCEDSTATUSCODES", "8BITMIME"]
        assert all(client.send(to=[address]).startswith("250") for address in (BOB, EVE, CAROL, FAY))
    assert (sink.recipients, servers[0].recipients) == ([[BOB], [CAROL]], [[EVE], [FAY]])
    assert [sum("DATA" in session.commands for session in server.sessions) for server in (sink, servers[0])] == [1, 1]


def test_a_reload_changes_the_route(routed, servers, site):
    daemon = routed(GatewayForwardKeepTime="1m")
    assert daemon.send(to=[EVE]).startswith("250")
    site.set(GatewayRoute=f"example.com {place(servers[1])}")
    wait_for(lambda: "reloaded" in daemon.output, "the reload")
    assert daemon.send(to=[FAY]).startswith("250")
    assert [server.recipients for server in servers] == [[[EVE]], [[FAY]]]


def test_without_gateway_forward_other_domains_are_deferred(routed, servers):
    servers[0].mailboxes.add("postmaster")
    daemon = routed(GatewayForward=None)
    assert [daemon.send(to=[address])[:3] for address in (EVE, BOB, "postmaster")] == ["250", "451", "250"]
    assert "GatewayForward is not set" in daemon.output


def test_release_follows_each_recipients_route(routed, servers, sink, site):
    site.rules("Quarantine if %FROMUSER% = ann\n")
    daemon = routed(GatewayRoute=f"example.com {place(sink)}")
    sink.mailboxes.add(EVE)
    assert daemon.send(to=[BOB, EVE]).startswith("250")
    [[name, *_]] = daemon.held()
    site.set(GatewayRoute=f"example.com 127.0.0.1:{free_port()}")
    assert daemon.quarantine("release", name).status != 0 and sink.recipients == [[BOB]]
    site.set(GatewayRoute=f"example.com 127.0.0.1:{free_port()} {place(servers[1])}")
    assert daemon.quarantine("release", name).status == 0
    assert (sink.recipients, servers[1].recipients, daemon.held()) == ([[BOB]], [[EVE]], [])


@pytest.mark.parametrize("lines, status, text", [
    (["example.com"], 78, "expected a domain and its servers"),
    (["*.example.com mail.example.com"], 78, '"*.example.com" is not a domain'),
    (["192.0.2.26 192.0.2.27"], 78, '"192.0.2.26" is not a domain'),
    (["example.com mail.example.com:0"], 78, '"mail.example.com:0" is not a host and port'),
    (["example.com a.example a.example:25"], 78, "a.example:25 is named twice"),
    (["example.com a.example", "EXAMPLE.com b.example"], 78, "GatewayRoute example.com: the domain has a route already, at "),
    (["example.com a.example localhost:PORT"], 78, "is the gateway's own address"),
    (["example.net a.example"], 0, "refused as relaying; add the line @example.net =filt")])
def test_check_config(site, sink, lines, status, text):
    port = Gateway(site, sink, recipients=BOTH_DOMAINS).port
    result = site.set(GatewayRoute=[line.replace("PORT", str(port)) for line in lines]).tool("check-config")
    assert result.status == status and text in result.stdout + result.stderr and "wcsap.ini:" in result.stdout + result.stderr


@pytest.mark.parametrize("refusal, code", [
    ("554 5.7.1 <eve@example.com>: Relay access denied", "451"), ("550 relay not permitted", "451"), ("550 5.7.54 Unable to relay", "451"),
    ("550 5.1.1 User unknown in relay recipient table", "550"), ("550 5.7.1 Not from you", "550")])
def test_a_server_that_lacks_the_domain_bounces_nothing(routed, servers, refusal, code):
    servers[0].replies["RCPT"] = refusal
    daemon = routed()
    assert daemon.send(to=[EVE])[:3] == code and ("correct GatewayRoute" in daemon.output) == (code == "451")


def test_a_route_that_leads_back_is_named(routed, servers, site):
    daemon = routed()
    for server in servers:
        server.replies["GREETING"] = "220 mx.example.org ESMTP wcsap"
    daemon.stop()
    daemon.start()
    assert daemon.send(to=[EVE]).startswith("451") and "leads back to this gateway" in daemon.output
    assert "leads back to this gateway, so its mail is deferred" in site.tool("doctor").stdout


def test_two_domains_on_one_line_are_named(site, sink):
    Gateway(site, sink, recipients=BOTH_DOMAINS)
    for line, status in (("example.com example.org 192.0.2.26", 0), ("example.com, example.org 192.0.2.26", 78)):
        result = site.set(GatewayRoute=line).tool("check-config")
        assert result.status == status and "a line of its own" in result.stderr
    assert "GatewayRoute" not in site.set(GatewayRoute="example.com a.example.com b.example.com").tool("check-config").stderr


def test_with_real_postfix_servers_one_of_them_stopped(running, scratch, site):
    usual = running(Postfix(scratch / "usual", "192.0.2.25", mailboxes=[BOB]))
    first, second = (Postfix(scratch / address, address, mailboxes=[EVE]) for address in ("192.0.2.26", "192.0.2.27"))
    running(second)
    settings = dict(line.split(None, 1) for line in recipe("gateway-sites.md", "GatewayForward").splitlines())
    with first:
        daemon = running(Gateway(site, usual, recipients=BOTH_DOMAINS, **settings))
        assert swaks(daemon, to=EVE).status == 0 and first.wait_for_messages(1, EVE)
    assert SEPARATE in swaks(daemon, to=f"{EVE},{BOB}").stdout
    assert "User unknown" in swaks(daemon, to=FAY).stdout and swaks(daemon).status == 0
    assert len(second.wait_for_messages(1, EVE)) == len(usual.wait_for_messages()) == len(first.messages(EVE)) == 1
    assert recipe("gateway-sites.md", "warning route") in site.tool("doctor").stdout
