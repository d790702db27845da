#pragma once

#include "filters/message/dmarc/verifier.h"
#include "tests/unit/fake_world.h"

namespace wcsap::test {

/// A call from ann@example.net at a chosen time, with DNS from a table.
class CallOnTable final : Clock {
public:
    explicit CallOnTable(FakeWorld& world, WallTime now = WallTime(500'000h))
        : record{.started = now}, call_(envelope_, {world, world, store_, *this}, 25s, record) {}

    Call& call() { return call_; }

    CallRecord record;

private:
    static Envelope usual_envelope() {
        Request request;
        request.set(Parameter::ip, "192.0.2.10");
        request.set(Parameter::cdn, "out.example.net");
        request.set(Parameter::from, "ann@example.net");
        return Envelope::parse(request);
    }
    [[nodiscard]] WallTime started() const override { return record.started; }
    [[nodiscard]] Micros elapsed() const override { return 0us; }
    void sleep(Millis /*duration*/) override {}

    Envelope envelope_ = usual_envelope();
    MemoryStore store_{1 << 16, [this] { return started(); }};
    Call call_;
};

/// With the message cut into pieces of that size.
inline Verification verify_in_pieces(Call& call, std::string_view message, std::size_t piece_size) {
    Verifier verifier("mx.example.org");
    for (std::size_t at = 0; at < message.size(); at += piece_size) verifier.take(message.substr(at, piece_size), call);
    verifier.finish(call);
    return verifier.verify(call);
}

} // namespace wcsap::test
