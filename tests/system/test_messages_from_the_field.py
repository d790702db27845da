"""Wanted mail that must pass, text that must be read, and limits that must hold, through the gateway."""

import base64
import mailbox
import socket
import ssl
import subprocess
from concurrent.futures import ThreadPoolExecutor

import pytest
from harness.gateway import BOB, CAROL, HEAD, PLAIN, Gateway, compose, gateway, postfix, sink, tls_settings  # noqa: F401
from harness.network import wait_for
from harness.scanners import BOGOFILTER, Clamd, Slapd
from harness.smtp import certificate

SPAM, HAM = (compose(" ".join(f"{word}{letter}" for letter in "abcdefghijklmnopqrst")) for word in ("pills", "minutes"))


def mbox_of(path, messages):
    box = mailbox.mbox(path)
    for message in messages:
        box.add(message.replace(b"\r\n", b"\n"))
    box.close()
    return path


def bogofilter_check(site):
    return next(check for check in site.tool("doctor", "--json").json["checks"] if check["topic"] == "bogofilter")


@pytest.mark.parametrize("variant", ["bdb", "sqlite", "tokyocabinet"])
def test_bogofilter_is_not_believed_until_it_has_learned_enough(gateway, sink, site, scratch, variant):
    daemon = gateway(Bogofilter=f"/usr/bin/bogofilter-{variant}", SpamAction="reject")
    assert "learned 0 spam and 0 ham" in bogofilter_check(site)["finding"]
    assert site.tool("train", "spam", mbox_of(scratch / "junk", [SPAM] * 200)).stdout.startswith("200 learned as spam\n")
    trained = site.tool("train", "ham", mbox_of(scratch / "inbox", [HAM + b"\r\nFrom here\r\nTo: there\r\n"] * 199))
    assert trained.stdout.endswith('200 spam and 199 ham; until it has 200 of each, its "spam" counts as unsure\n')
    assert daemon.send(SPAM).startswith("250") and len(sink.deliveries) == 1 and "bogofilter.unsure" in site.log
    assert bogofilter_check(site)["result"] == "warning"

    mailbox.Maildir(scratch / "Maildir").add(HAM)
    assert site.tool("train", "ham", scratch / "Maildir").stdout == "1 learned as ham\nBogofilter has learned 200 spam and 200 ham\n"
    assert daemon.send(SPAM).startswith("550 5.7.1 Rejected by WCSAP BOGOFILTER") and daemon.send(HAM).startswith("250")
    assert bogofilter_check(site)["result"] == "ok"


def test_a_young_bogofilter_refuses_nothing_and_another_variants_list_defers_nothing(gateway, site, scratch):
    daemon = gateway(Bogofilter=BOGOFILTER, SpamAction="reject", UnsureAction="reject")
    assert site.tool("train", "--set", "Bogofilter=/usr/bin/bogofilter-tokyocabinet", "ham", mbox_of(scratch / "inbox", [HAM])).status == 0
    assert daemon.send(HAM).startswith("250")
    assert site.tool("train", "spam", mbox_of(scratch / "junk", [SPAM] * 3)).status == 0
    assert daemon.send(SPAM).startswith("250") and daemon.held_by() == ["BOGOFILTER"] * 2


def test_training_reads_as_root_learns_as_the_daemon_and_takes_only_mail(site, scratch):
    site.set(Bogofilter=BOGOFILTER, RunAsUser="nobody")
    inbox = mbox_of(scratch / "inbox", [HAM] * 2)
    inbox.write_bytes(inbox.read_bytes() + b"From the start, this line was not quoted.\nIt is text.\n")
    inbox.chmod(0o600)
    (scratch / "inbox.gz").write_bytes(b"\x1f\x8b\x08")
    (scratch / "empty").mkdir()
    for name, cause in (("inbox.gz", "neither an mbox nor a message"), ("missing", "No such file"), ("empty", "holds no message")):
        refused = site.tool("train", "ham", inbox, scratch / name)
        assert refused.status == 64 and cause in refused.stderr and "nothing was learned" in refused.stderr
    assert site.tool("train", "hma", inbox).status == 64
    assert "learned 0 spam and 2 ham" in site.tool("train", "ham", inbox).stdout
    assert (site.folder / "data/bogofilter/wordlist.db").owner() == "nobody"
    site.set(Bogofilter=scratch / "missing")
    assert bogofilter_check(site)["result"] == "fault" and site.tool("train", "ham", inbox).status == 2


def test_bogofilter_gets_a_bounded_part(gateway, site):
    counter = site.write("count", f"#!/bin/sh\nwc -c >{site.folder}/size\necho 0.1\nexit 1\n")
    counter.chmod(0o755)
    site.write("wordlist.db", "")
    assert gateway(Bogofilter=counter, BogofilterDir=site.folder).send(PLAIN + b"more text\r\n" * 200_000).startswith("250")
    assert int((site.folder / "size").read_text()) == 512 * 1024


def test_clamds_guesses_are_held_and_its_findings_refused(gateway, running, scratch, site):
    names = ["Heuristics.Phishing.Email.SpoofedDomain", "Heuristics.Limits.Exceeded.MaxFiles", "PUA.Win.Packer", "Win.Heuristics.A"]
    clamd = Clamd(scratch / "clamd", "DetectPUA yes")
    (scratch / "clamd/more.ndb").write_text("".join(f"{name}:0:*:{name.encode().hex()}\n" for name in names))
    daemon = gateway(ClamdSocket=f"unix:{running(clamd).socket}")
    assert [daemon.send(compose(name))[:3] for name in names] == ["250", "250", "250", "550"]
    assert daemon.held_by() == ["CLAMAV"] * 3
    site.set(VirusHeuristicAction="reject")
    wait_for(lambda: "settings reloaded" in daemon.output, "the reload")
    assert daemon.send(compose(names[0])).startswith("550")


@pytest.mark.threads
def test_messages_wait_for_a_place_in_clamds_backlog(gateway, sink, scratch):
    count = 12
    with socket.socket(socket.AF_UNIX) as scanner, ThreadPoolExecutor(count) as pool:
        scanner.bind(str(scratch / "clamd"))
        scanner.listen(1)
        scanner.settimeout(20)
        daemon = gateway(ClamdSocket=f"unix:{scratch}/clamd")
        replies = [pool.submit(daemon.send) for _ in range(count)]
        wait_for(lambda: sink.verbs.count("RCPT") == count, "all to be under way")
        for _ in range(count):
            with scanner.accept()[0] as scan, scan.makefile("rb") as stream:
                stream.readline()
                while stream.read(int.from_bytes(stream.read(4), "big")):
                    pass
                scan.sendall(b"stream: OK\n")
        assert [reply.result()[:3] for reply in replies] == ["250"] * count


def test_the_wait_for_a_place_ends_with_scan_wait_time(gateway, scratch):
    with socket.socket(socket.AF_UNIX) as scanner, socket.socket(socket.AF_UNIX) as first:
        scanner.bind(str(scratch / "clamd"))
        scanner.listen(0)
        first.connect(str(scratch / "clamd"))
        daemon = gateway(ClamdSocket=f"unix:{scratch}/clamd", ScanWaitTime="200ms")
        assert daemon.send().startswith("451 4.3.0") and "no place within ScanWaitTime" in daemon.output


def test_a_long_line_is_delivered(gateway, sink):
    body = b'<img src="data:image/png;base64,' + base64.b64encode(bytes(900_000)) + b'">\r\n'
    assert gateway().send(HEAD + b"Content-Type: text/html\r\n\r\n" + body).startswith("250")
    assert body in sink.deliveries[0].wire


@pytest.mark.parametrize("elsewhere, reply", [("DC=child", "250"), ("DC=DomainDnsZones", "550"), ("CN=Configuration", "550")])
def test_a_referral_that_could_hold_the_address_leaves_it_to_the_server(gateway, running, scratch, elsewhere, reply):
    directory = running(Slapd(scratch / "ldap", [BOB], referral=f"ldap://127.0.0.1:1/{elsewhere},{Slapd.BASE}"))
    daemon = gateway(LDAPServer=directory.url, LDAPBase=Slapd.BASE, LDAPBindDN=Slapd.READER, LDAPPassword=Slapd.PASSWORD)
    assert [daemon.send(to=[address])[:3] for address in (BOB, CAROL, "nobody@example.org")] == ["250", reply, "550"]
    assert ("Global Catalog" in daemon.output) == (reply == "250")


# Nothing; half a TLS record; consent to StartTLS and no more; half an answer.
@pytest.mark.parametrize("scheme, says", [("ldaps", ""), ("ldaps", "1603030040"), ("ldap", "300c02010178070a010004000400"), ("ldap", "300c0201")])
def test_a_directory_that_falls_silent_is_passed_over(running, site, sink, scratch, scheme, says):
    directory = running(Slapd(scratch / "ldap", [BOB]))
    with socket.create_server(("127.0.0.1", 0)) as silent, ThreadPoolExecutor() as pool:
        silent.settimeout(60)
        daemon = Gateway(site, sink, LDAPServer=[f"{scheme}://127.0.0.1:{silent.getsockname()[1]}", directory.tls_url], LDAPWaitTime="1",
                         LDAPStartTLS=True, LDAPBase=Slapd.BASE, LDAPBindDN=Slapd.READER, LDAPPassword=Slapd.PASSWORD)
        daemon.command[:0] = ["env", f"LDAPTLS_CACERT={certificate()[0]}"]
        reply = pool.submit(running(daemon).send, to=[CAROL])
        with silent.accept()[0] as connection:
            connection.recv(1000)
            connection.sendall(bytes.fromhex(says))
            assert reply.result().startswith("550 5.1.1 There is no mailbox")


def test_postfix_is_told_a_reverse_name_that_is_not_confirmed(running, site, dns, postfix):
    dns.add("11.2.0.192.in-addr.arpa", PTR="unconfirmed.example.net")
    server = postfix("smtpd_authorized_xclient_hosts = 127.0.0.1\nsmtpd_client_restrictions = reject_unknown_reverse_client_hostname")
    daemon = running(Gateway(site, server))
    assert daemon.send(client="192.0.2.11").startswith("250")
    assert b"(unknown [192.0.2.11])" in server.wait_for_messages()[0]
    assert "cannot find your reverse hostname" in daemon.send(client="192.0.2.12")


@pytest.mark.filterwarnings("ignore:ssl.TLSVersion")
@pytest.mark.parametrize("version, ciphers", [("TLSv1", "DEFAULT"), ("TLSv1_1", "AES128-SHA:ECDHE-ECDSA-AES128-SHA"), ("TLSv1_2", "aNULL:!eNULL")])
def test_weak_tls_carries_mail_but_no_password(gateway, sink, site, version, ciphers):
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    context.check_hostname, context.verify_mode = False, ssl.CERT_NONE
    context.set_ciphers(f"{ciphers}:@SECLEVEL=0")
    context.minimum_version = context.maximum_version = ssl.TLSVersion[version]
    with gateway(**tls_settings(), GatewayUsers=site.write("users", "ann:{PLAIN}secret\n")).greeted() as client:
        assert client.say("STARTTLS").startswith("220")
        client.socket = context.wrap_socket(client.socket)
        client.stream = client.socket.makefile("rb")
        assert not [line for line in client.hello() if line.startswith("AUTH")]
        assert client.say(b"AUTH PLAIN " + base64.b64encode(b"\0ann\0secret")).startswith("538")
        assert client.send().startswith("250")
    assert f"using {version.replace('_', '.')} with".encode() in sink.deliveries[0].wire


def test_a_failed_handshake_is_logged(gateway, site):
    with gateway(**tls_settings()).greeted() as client:
        assert client.say("STARTTLS").startswith("220")
        client.socket.sendall(b"MAIL FROM:<ann@example.net>\r\n")
        wait_for(lambda: "tls.failed" in site.log, "the log")
    assert "wrong version number" in site.tool("why", "192.0.2.10").stdout


def test_words_and_names_are_read_through_their_encodings(gateway, sink, site):
    daemon = gateway(ContentRules=site.write("content.txt", 'quarantine "ваш приз"\n'))
    words = "=?UTF-8?B?0KHRh9GR0YI=?= =?UTF-8?B?LmV4ZQ==?="
    assert daemon.send(HEAD + f'Content-Disposition: attachment; filename="{words}"\r\n\r\nx\r\n'.encode()).startswith("250")
    [[held_id, *_]] = daemon.held()
    assert '"Счёт.exe" is a .exe file' in daemon.quarantine("show", held_id).stdout
    assert '"Счёт.exe" is a .exe file' in site.tool("why", held_id).stdout
    assert len(daemon.held("--search", "счёт")) == 1
    chunks = b"".join(base64.encodebytes(part.encode()).replace(b"\n", b"\r\n") for part in ("Вот ваш", " приз"))
    for more in (b"Content-Transfer-Encoding: base64\r\n\r\n" + chunks,
                 b"Content-Type: text/plain; charset=unicode-1-1-utf-7\r\n\r\n" + "ваш приз\r\n".encode("utf-7")):
        assert daemon.send(HEAD + more).startswith("250")
    assert daemon.held_by().count("CONTENT") == 2 and sink.deliveries == []


def test_a_reply_names_such_a_file_in_ascii(gateway):
    assert gateway(AttachmentAction="reject").send(compose(files=[("ä\u202e.exe", b"x")])).endswith(r'"\xc3\xa4\xe2\x80\xae.exe" is a .exe file')


@pytest.mark.release_only
def test_huge_headers_preambles_and_epilogues_cost_no_memory(gateway):
    daemon = gateway()
    filler = (b" " + b"x" * 97 + b"\r\n") * 490_000
    multipart = HEAD + b"Content-Type: multipart/mixed; boundary=b\r\n\r\n"
    before = daemon.peak_kib()
    for message, reply in [(HEAD + b"X-Long:" + filler + b"\r\n", "550 5.6.0"), (multipart + b"--b\r\nX-Long:" + filler, "550 5.6.0"),
                           (HEAD + b"X-Long:" + filler.replace(b"\r\n", b"") + b"\r\n", "550 5.6.0"),
                           (multipart + filler + b"--b\r\n\r\n--b--\r\n", "250"), (multipart + b"--b\r\n\r\n--b--\r\n" + filler, "250")]:
        assert daemon.send(message).startswith(reply)
    assert daemon.peak_kib() - before < 24 * 1024


@pytest.mark.release_only
def test_a_client_for_which_no_thread_can_be_started_gets_a_421(gateway):
    daemon = gateway(RunAsUser="nobody")
    limit = ["setpriv", "--reuid=nobody", "--regid=nogroup", "--clear-groups", "prlimit", "--pid", str(daemon.pid)]
    subprocess.run([*limit, "--nproc=1:"], check=True)
    with daemon.connect() as client:
        assert client.greeting.startswith("421 4.3.2")
    subprocess.run([*limit, "--nproc=1000:"], check=True)
    assert daemon.send().startswith("250") and "cannot start a thread" in daemon.output
