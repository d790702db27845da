"""A scripted resolver that speaks real packets, over UDP and TCP."""

import collections
import contextlib
import ipaddress
import socket
import socketserver
import threading
import time

import dnslib
from dnslib import QTYPE, RCODE, RR, DNSLabel, DNSRecord

from .network import free_port


def label(name):
    return DNSLabel([part.encode("latin-1") for part in name.split(".") if part])


def rdata(kind, value):
    if kind == "TXT":
        raw = value.encode("latin-1") if isinstance(value, str) else None
        strings = [s.encode("latin-1") for s in value] if raw is None else [raw[i:i + 255] for i in range(0, len(raw) or 1, 255)]
        return dnslib.TXT(strings)
    if kind == "AAAA":
        return dnslib.AAAA(tuple(ipaddress.ip_address(value).packed))
    if kind == "MX":
        preference, _, host = value.partition(" ")
        return dnslib.MX(label(host), int(preference))
    return getattr(dnslib, kind)(label(value) if kind in ("PTR", "CNAME") else value)


class Listener(socketserver.ThreadingMixIn):
    daemon_threads = True
    allow_reuse_address = True
    request_queue_size = 1024

    def __init__(self, where, handler):
        self.address_family, *_, address = socket.getaddrinfo(*where, flags=socket.AI_NUMERICHOST)[0]
        super().__init__(address, handler)


class UdpListener(Listener, socketserver.UDPServer):
    pass


class TcpListener(Listener, socketserver.TCPServer):
    pass


class DnsServer:
    """Names that were not added do not exist. `questions` lists each (name, type) that was asked."""

    def __init__(self, port=None, host="127.0.0.1"):
        self.host, self.port = host, port or free_port()
        self.address = f"{host}:{self.port}"
        self.zone = collections.defaultdict(lambda: collections.defaultdict(list))
        self.questions = []
        self.ttl = 300
        self.delay = 0
        self.follow_aliases = True
        # Each takes the reply and gives the packets to send in its place.
        self.tamper_udp = self.tamper_tcp = None
        self._faults = []

    def add(self, name, **records):
        """add("example.net", A="192.0.2.1", MX=["10 a.example.net", ...]). A tuple is one TXT of several strings.

        A name that begins with "*." covers all below it.
        """
        node = self.zone[name.lower().rstrip(".")]
        for kind, values in records.items():
            node[kind] += values if isinstance(values, list) else [values]

    def remove(self, name):
        del self.zone[name]

    def fail(self, suffix, how="SERVFAIL", kind=None):
        """For names that end in `suffix`: an rcode, "drop", or a delay in seconds."""
        self._faults.append((suffix, kind, how))

    def heal(self):
        self._faults.clear()

    def asked(self, suffix=""):
        return [question for question in self.questions if question[0].endswith(suffix)]

    def fault_for(self, name, kind):
        return next((how for suffix, only, how in self._faults if name.endswith(suffix) and only in (None, kind)), None)

    def _node(self, name):
        parts = name.split(".")
        candidates = [name] + ["*." + ".".join(parts[i:]) for i in range(1, len(parts))]
        return next((self.zone[candidate] for candidate in candidates if candidate in self.zone), None)

    def _fill(self, reply, name, kind):
        for _ in range(20):
            node = self._node(name)
            if node is None or not node["CNAME"]:
                break
            reply.add_answer(RR(label(name), QTYPE.CNAME, ttl=self.ttl, rdata=rdata("CNAME", node["CNAME"][0])))
            if not self.follow_aliases:
                return
            name = node["CNAME"][0].lower().rstrip(".")
        for value in node[kind] if node else []:
            reply.add_answer(RR(label(name), getattr(QTYPE, kind), ttl=self.ttl, rdata=rdata(kind, value)))
        if node is None:
            reply.header.rcode = RCODE.NXDOMAIN
        if not node or not node[kind]:
            soa = dnslib.SOA("ns.invalid", "root.invalid", (1, 1, 1, 1, self.ttl))
            reply.add_auth(RR(".", QTYPE.SOA, ttl=self.ttl, rdata=soa))

    def _answer(self, packet, over_tcp):
        query = DNSRecord.parse(packet)
        name, kind = b".".join(query.q.qname.label).decode("latin-1").lower(), QTYPE[query.q.qtype]
        self.questions.append((name, kind))
        fault = self.fault_for(name, kind)
        if fault == "drop":
            return []
        time.sleep(fault if isinstance(fault, (int, float)) else self.delay)
        reply = query.reply(aa=0)
        if isinstance(fault, str):
            reply.header.rcode = getattr(RCODE, fault)
        else:
            self._fill(reply, name, kind)
        if not over_tcp and len(reply.pack()) > (query.ar[0].rclass if query.ar else 512):
            reply = query.reply(aa=0)
            reply.header.tc = 1
        if tamper := self.tamper_tcp if over_tcp else self.tamper_udp:
            return tamper(reply)
        packed = reply.pack()
        return [len(packed).to_bytes(2, "big") + packed if over_tcp else packed]

    def __enter__(self):
        def serve_udp(request, client, _):
            with contextlib.suppress(OSError):
                for packet in self._answer(request[0], False):
                    request[1].sendto(packet, client)

        def serve_tcp(connection, *_):
            with contextlib.suppress(OSError), connection.makefile("rb") as stream:
                # Some resolvers connect in advance, and may never ask.
                query = stream.read(int.from_bytes(stream.read(2), "big"))
                for packet in self._answer(query, True) if query else []:
                    connection.sendall(packet)

        where = (self.host, self.port)
        self._listeners = [UdpListener(where, serve_udp), TcpListener(where, serve_tcp)]
        self._listeners[0].socket.setsockopt(1, 33, 8 << 20)  # SO_RCVBUFFORCE: hundreds of calls ask at once.
        for listener in self._listeners:
            threading.Thread(target=listener.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *_):
        for listener in self._listeners:
            listener.shutdown()
            listener.server_close()
