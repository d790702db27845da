#pragma once

#include "tests/unit/fake_world.h"
#include "wcsap/engine/mail/live_examiner.h"
#include "wcsap/engine/mail/message_tests.h"

#include <filesystem>

namespace wcsap::test {

/// Runs the tests of a message for one recipient.
inline CallRecord try_message(const MessageChain& chain, const MessageBytes& bytes, const std::string& sender,
                              const Standing& standing = {}) {
    Request request;
    request.set(Parameter::ip, "192.0.2.10");
    request.set(Parameter::cdn, "out.example.net");
    request.set(Parameter::from, sender);
    const MimeMessage mime(bytes, {});
    LiveExaminer examiner({bytes, mime, std::filesystem::temp_directory_path()});
    FakeWorld world;
    MemoryStore store(1 << 16, [&] { return world.started(); });
    return chain.judge(Envelope::parse(request), standing, {world, world, store, world}, examiner, "id").record;
}

} // namespace wcsap::test
