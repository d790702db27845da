"""The gateway behind a load balancer: headers made by hand, and a real HAProxy with the recipe of docs/gateway-sites.md."""

import ipaddress
import socket
import struct
import time

import pytest
from harness.gateway import Client, Gateway, gateway, postfix, sink, tls_settings  # noqa: F401
from harness.network import free_port, wait_for
from harness.postfix import swaks
from harness.process import Process
from harness.site import recipe

BALANCER = "192.0.2.3"
SIGNATURE = b"\r\n\r\n\0\r\nQUIT\n"


def v1(client="192.0.2.10", server="198.51.100.1"):
    return f"PROXY TCP{6 if ':' in client else 4} {client} {server} 4000 25\r\n".encode()


def binary(command, protocol, rest=b""):
    return SIGNATURE + struct.pack(">BBH", command, protocol, len(rest)) + rest


def v2(client="192.0.2.10", server="198.51.100.1", tlvs=b""):
    addresses = ipaddress.ip_address(client).packed + ipaddress.ip_address(server).packed
    return binary(0x21, 0x21 if ":" in client else 0x11, addresses + struct.pack(">HH", 4000, 25) + tlvs)


class Proxied(Client):
    """Sends each piece in a packet of its own before it reads the greeting."""

    def __init__(self, daemon, *pieces, address=BALANCER, pause=0.0):
        self.socket = socket.create_connection(("127.0.0.1", daemon.port), 60, (address, 0))
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.stream = self.socket.makefile("rb")
        for piece in pieces:
            time.sleep(pause)
            self.socket.sendall(piece)
        self.greeting = self.read()


def test_the_client_in_the_header_is_the_client(gateway, site, sink):
    sink.extensions.append("XCLIENT ADDR PORT")
    daemon = gateway(GatewayProxy="192.0.2.0/30")
    padding = b"\xe5" + struct.pack(">H", 40000) + b"\n" * 40000
    for header, address, local in [
            (v1(), "192.0.2.10", "198.51.100.1"), (v2("192.0.2.11", tlvs=padding), "192.0.2.11", "198.51.100.1"),
            (v1("2001:db8::a", "2001:db8::1"), "2001:db8::a", "2001:db8::1"), (v2("2001:db8::b", "2001:db8::1"), "2001:db8::b", "2001:db8::1"),
            (v1("::ffff:192.0.2.12", "::ffff:198.51.100.2"), "192.0.2.12", "198.51.100.2")]:
        with Proxied(daemon, header) as client:
            client.hello()
            assert client.send().startswith("250")
        assert f"{address}]".encode() in sink.deliveries[-1].wire
        assert f"XCLIENT PORT=4000 ADDR={'IPV6:' * (':' in address)}{address}" in sink.commands
        assert any(f"IP={address} " in line and f"LIP={local}" in line for line in site.log.splitlines())
    assert BALANCER not in site.log and daemon.output.endswith("ready\n")
    assert daemon.send().startswith("250"), "others still connect without a header"


@pytest.mark.parametrize("header", [v1(), v2(tlvs=b"\x04\0\1x")], ids=["v1", "v2"])
def test_however_the_packets_are_cut(gateway, sink, header):
    daemon = gateway(GatewayProxy=BALANCER)
    for pieces in [bytes([byte]) for byte in header] + [b"EHLO out.example.net\r\n"], [header + b"EHLO out.example.net\r\n"]:
        with Proxied(daemon, *pieces, pause=0.005) as client:
            assert client.greeting.startswith("220") and client.read().startswith("250-")
            assert client.send().startswith("250") and b"[192.0.2.10]" in sink.deliveries[-1].wire


def test_limits_and_trust_are_each_clients_own(gateway, site):
    daemon = gateway(GatewayProxy=BALANCER, GatewayMaxClientConnections=1, access=f"allow client {BALANCER}\nblock client 192.0.2.66\n")
    site.rules("Reject if %FROMUSER% = ann\n")
    with Proxied(daemon, v2()) as first, Proxied(daemon, v2("192.0.2.11")) as other, Proxied(daemon, v2()) as again:
        assert other.greeting.startswith("220") and "Too many connections from 192.0.2.10" in again.greeting
        wait_for(lambda: "reloaded" in daemon.output, "the rule")
        first.hello()
        own, foreign = first.envelope(to=["bob@example.org", "x@example.com"])
        assert "Rejected by WCSAP FLT" in own and "Relaying denied" in foreign
    with Proxied(daemon, v1("192.0.2.66")) as blocked:
        assert blocked.greeting.startswith("554")
    with Proxied(daemon, v1("192.0.2.12") + v1(BALANCER)) as second_header:
        assert second_header.read().startswith("421")


def test_health_checks_are_greeted_and_leave_no_trace(gateway, site, sink):
    daemon = gateway(GatewayProxy=BALANCER, GatewayMaxClientConnections=1, access=f"block client {BALANCER}\n")
    socket.create_connection(("127.0.0.1", daemon.port), 60, (BALANCER, 0)).close()
    checks = [Proxied(daemon, header) for header in (b"PROXY UNKNOWN\r\n", b"PROXY UNKNOWN ::1 ::1 1 2\r\n", binary(0x20, 0),
                                                     binary(0x20, 0xff, b"ignored"), binary(0x21, 0), binary(0x21, 0x31, bytes(216)))]
    for check in checks:
        with check:
            assert check.greeting.startswith("220") and check.hello() and check.say("QUIT").startswith("221")
    assert site.log == "" and daemon.output.endswith("ready\n")
    with Proxied(daemon, binary(0x20, 0)) as check:
        check.hello()
        for _ in range(2):
            assert f"the client {BALANCER} is blocked" in check.say("MAIL FROM:<ann@example.net>")


def test_a_balancer_without_a_valid_header_gets_a_421(gateway, site):
    daemon = gateway(GatewayProxy=BALANCER, GatewayIdleTime="1s", access=f"block client {BALANCER}\n")
    for header in (b"EHLO a\r\n", b"", v1()[:20], v2()[:20], v1().replace(b"\r", b""), v1().replace(b"4000", b"65536"), v1().replace(b"4000", b"040"),
                   v1().replace(b"TCP4", b"TCP6"), v1().replace(b"TCP4", b"UDP4"), v1().replace(b" 25", b""), v1("192.0.2.300"), b"PROXY \r\n",
                   b"PROXY UNKNOWN " + b"x" * 92 + b"\r\n", binary(0x11, 0x11, bytes(12)), binary(0x22, 0x11, bytes(12)),
                   binary(0x21, 0x41, bytes(12)), binary(0x21, 0x11, bytes(11)), binary(0x21, 0x21, bytes(12))):
        with Proxied(daemon, header) as client:
            assert client.greeting.startswith("421 4.3.5 ") and client.read() == "", header
    assert f"warning: {BALANCER} is in GatewayProxy, but sent no valid PROXY header: none came in time" in daemon.output
    assert "cause=proxy.bad_header" in site.log


@pytest.mark.parametrize("access", ["", f"block client {BALANCER}\n"], ids=["greeted", "blocked"])
def test_a_header_from_anyone_else_gets_a_421(gateway, site, access):
    daemon = gateway(access=access)
    for pieces in [v1()], [v2()], [v2()[:2], v2()[2:]]:
        with Proxied(daemon, *pieces, pause=0.05) as client:
            replies = [client.greeting, *iter(client.read, "")]
        assert [reply[:3] for reply in replies] == (["421"] if access else ["220", "421"])
    assert recipe("gateway-sites.md", "wcsapd: warning") in daemon.output
    assert "192.0.2.10" not in site.log and "reply 5" not in site.log


@pytest.mark.parametrize("option", ["send-proxy", "send-proxy-v2 proxy-v2-options crc32c"])
def test_behind_a_real_haproxy(running, scratch, site, dns, postfix, option):
    dns.add("example.net", TXT="v=spf1 ip4:192.0.2.10 -all")
    server = postfix("smtpd_authorized_xclient_hosts = 127.0.0.1")
    daemon = running(Gateway(site, server, listen="192.0.2.2", **tls_settings(), **dict([recipe("gateway-sites.md", "GatewayProxy").split()])))
    port, config = free_port(), scratch / "haproxy.cfg"
    config.write_text(recipe("gateway-sites.md", "listen smtp").replace("198.51.100.1:25", f"198.51.100.1:{port}")
                      .replace("192.0.2.2:25", f"192.0.2.2:{daemon.port}").replace("send-proxy-v2 check", f"{option} check inter 100ms"))
    balancer = running(Process(["haproxy", "-db", "-n", "100", "-f", config], scratch / "haproxy.out", port, "198.51.100.1"))
    time.sleep(0.5)
    assert swaks(balancer, "--tls").status == 0, balancer.output + daemon.output
    assert server.wait_for_messages()[0].count(b"from out.example.net (unknown [192.0.2.10])") == 2
    assert recipe("gateway-sites.md", "RCPT TO:<bob").splitlines()[1] in swaks(balancer, client="192.0.2.66").stdout
    assert "LIP=198.51.100.1" in site.log and f"IP={BALANCER}" not in site.log
    assert "DOWN" not in balancer.output and "PROXY" not in daemon.output
