#include "tests/unit/support.h"
#include "wcsap/config/settings_reader.h"
#include "wcsap/core/format.h"
#include "wcsap/net/system.h"
#include "wcsap/quarantine/quarantine.h"
#include "wcsap/quarantine/spool_file.h"

#include <atomic>
#include <thread>

using namespace wcsap;
using namespace wcsap::test;

namespace {

using Status = ActionResult::Status;

Settings settings_in(const Scratch& scratch) {
    Strings warnings;
    return parse_settings("", {.overrides = {"DataDir=" + scratch.path("data")}}, warnings);
}

HeldMessage message_for(const Strings& recipients, const std::string& subject = "Hello") {
    HeldMessage held{.client = {.address = *IpAddress::parse("192.0.2.10"), .helo = "out.example.net"},
                     .sender = {"ann@example.net"},
                     .subject = subject};
    for (const auto& address : recipients)
        held.recipients.push_back({.path = {address}, .test = "SPF", .reason = "why"});
    return held;
}

struct Spool {
    Scratch scratch;
    Settings settings = settings_in(scratch);
    Quarantine quarantine{settings};
    const Whose all = Whose::everyone();
    const Whose bob = Whose::only("bob@example.org");

    std::string hold(const Strings& recipients, const std::string& subject = "Hello") const { // NOLINT(*-nodiscard)
        return quarantine.hold(message_for(recipients, subject), MessageBytes("Subject: x\r\n\r\nbody\r\n"));
    }
    [[nodiscard]] std::size_t total(const Whose& whose, HoldState state = HoldState::held) const {
        const auto page = quarantine.list({.whose = whose, .state = state, .limit = SIZE_MAX});
        CHECK(page.rows.size() == page.total);
        return page.total;
    }
    [[nodiscard]] std::string subjects(const HeldQuery& query) const {
        Strings found;
        for (const auto& row : quarantine.list(query).rows) found.push_back(row.subject);
        return join(found, " ");
    }
    [[nodiscard]] std::string path(const std::string& name) const { return quarantine.folder() + '/' + name; }
};

} // namespace

TEST_CASE("a spool head gives back any bytes that went into it") {
    Seeded random(6);
    for (int round = 0; round < 200; ++round) {
        auto held = message_for({random.text(20), random.text(20)}, random.text(40));
        held.id = "0123456789abcdef";
        held.client.helo = random.text(20);
        held.sender = {random.text(20), {random.text(9), random.text(9)}};
        held.recipients[1].reason = random.text(30);
        const auto head = format_spool_head(held);
        const auto parsed = SpoolHead::parse(head + "\n\nbody");
        CHECK(parsed.length == head.size());
        CHECK(parsed.held.sender == held.sender);
        CHECK(parsed.held.subject == held.subject);
        CHECK(format_spool_head(parsed.held) == head);
    }
}

TEST_CASE_FIXTURE(Spool, "looking into an empty quarantine creates nothing") {
    CHECK(total(all) == 0);
    CHECK(quarantine.junk("0123456789abcdef", all).status == Status::not_found);
    CHECK(quarantine.reindex().empty());
    CHECK_FALSE(std::filesystem::exists(scratch.path("data")));
}

TEST_CASE_FIXTURE(Spool, "a recipient sees and changes nothing of another's") {
    const auto id = hold({"Bob@Example.org", "carol@example.org"});
    CHECK(quarantine.list({.whose = bob}).rows.at(0).recipients == Strings{"Bob@Example.org"});
    CHECK(quarantine.list({.whose = bob, .search = "carol"}).total == 0);
    CHECK(quarantine.open(id, bob).value().held.recipients.size() == 1);
    for (const auto* stranger : {"dave@example.org", "", "<>", " ", "%"}) {
        CHECK(total(Whose::only(stranger)) == 0);
        CHECK_FALSE(quarantine.open(id, Whose::only(stranger)));
        CHECK(quarantine.junk(id, Whose::only(stranger)).status == Status::not_found);
    }
    CHECK_FALSE(quarantine.open("../index.sqlite", all));

    CHECK(quarantine.junk(id, bob).recipients == Strings{"Bob@Example.org"});
    CHECK(total(bob) == 0);
    CHECK(total(bob, HoldState::junked) == 1);
    CHECK(quarantine.list({.whose = all}).rows.at(0).recipients == Strings{"carol@example.org"});
    CHECK(quarantine.recover(id, bob).done());
    CHECK(total(bob) == 1);
    CHECK(total(all) == 1);
    CHECK(quarantine.open(id, all).value().bytes.read(100) == "Subject: x\r\n\r\nbody\r\n");
}

TEST_CASE_FIXTURE(Spool, "a release that cannot happen leaves the mail held") {
    auto held = message_for({"bob@example.org"});
    held.dangerous = true;
    const auto id = quarantine.hold(held, MessageBytes("\r\n"));
    CHECK(quarantine.release(id, bob).status == Status::forbidden);
    CHECK(quarantine.release(id, all).text == "GatewayForward is not set");
    CHECK(total(bob) == 1);
}

TEST_CASE_FIXTURE(Spool, "lists are sorted, searched and paged") {
    const Strings names{"banana", "Cherry", "apple", "ÄPFEL_100%"};
    quarantine.hold_many(names.size(), [&](std::size_t i) {
        auto held = message_for({format("r{}@example.org", (i + 1) % 4)}, names[i]);
        held.received = WallTime(Seconds(1000 + i));
        held.sender.address = format("s{}@example.net", (i + 2) % 4);
        return std::pair(held, std::string("\r\n"));
    });
    using Order = HeldQuery::Order;
    CHECK(subjects({.whose = all}) == "ÄPFEL_100% apple Cherry banana");
    CHECK(subjects({.whose = all, .order = Order::subject, .descending = false}) == "apple banana Cherry ÄPFEL_100%");
    CHECK(subjects({.whose = all, .order = Order::sender}) == "Cherry banana ÄPFEL_100% apple");
    CHECK(subjects({.whose = all, .order = Order::recipient, .offset = 1, .limit = 2}) == "Cherry banana");
    CHECK(subjects({.whose = all, .search = "äpfel"}) == "ÄPFEL_100%");
    CHECK(subjects({.whose = all, .search = "%"}) == "ÄPFEL_100%");
    CHECK(quarantine.list({.whose = all, .search = "P", .limit = 1}).total == 4);
}

TEST_CASE_FIXTURE(Spool, "junk expires by the time since it was junked, and held mail only if asked") {
    const auto id = hold({"bob@example.org", "carol@example.org"});
    CHECK(quarantine.junk(id, bob).done());
    CHECK(quarantine.expire(wall_time() + 29 * 24h) == 0);
    CHECK(quarantine.expire(wall_time() + 31 * 24h) == 1);
    CHECK(quarantine.recover(id, bob).status == Status::not_found);
    CHECK(total(all) == 1);

    settings.gateway.held_lifetime = 40 * 24h;
    CHECK(quarantine.expire(wall_time() + 41 * 24h) == 1);
    CHECK(quarantine.expire(wall_time() + 70 * 24h) == 0);
    CHECK(total(all, HoldState::junked) == 1);
    CHECK(quarantine.expire(wall_time() + 72 * 24h) == 1);
    CHECK(std::filesystem::is_empty(path("spool")));
}

TEST_CASE_FIXTURE(Spool, "the index is rebuilt from the files") {
    hold({"bob@example.org"});
    const auto id = hold({"bob@example.org"});
    CHECK(quarantine.junk(id, bob).done());
    std::filesystem::remove(path("index.sqlite"));
    SUBCASE("when it is missing") {}
    SUBCASE("when it is damaged") {
        std::filesystem::remove(path("index.sqlite-wal"));
        std::ofstream(path("index.sqlite")) << std::string(9000, 'x');
    }
    CHECK(total(bob) == 1);
    CHECK(total(bob, HoldState::junked) == 1);
}

TEST_CASE_FIXTURE(Spool, "reindex finds files that came and went, and keeps those that it cannot read") {
    const auto id = hold({"bob@example.org"});
    std::filesystem::rename(path("spool/" + id), path("away"));
    std::ofstream(path("spool/0123456789abcdef")) << "wcsap-spool 2\n\n";
    const auto warnings = quarantine.reindex();
    REQUIRE(warnings.size() == 1);
    CHECK(warnings[0].ends_with("0123456789abcdef: its format is that of another release"));
    CHECK(std::filesystem::exists(path("spool/0123456789abcdef")));
    CHECK(total(bob) == 0);
    std::filesystem::rename(path("away"), path("spool/" + id));
    CHECK(quarantine.reindex().size() == 1);
    CHECK(total(bob) == 1);
}

TEST_CASE_FIXTURE(Spool, "of threads that junk one message, one succeeds") {
    const auto id = hold({"bob@example.org"});
    std::atomic<int> done = 0;
    std::vector<std::thread> threads(8);
    for (auto& thread : threads)
        thread = std::thread([&] { done += Quarantine(settings).junk(id, bob).done() ? 1 : 0; });
    for (auto& thread : threads) thread.join();
    CHECK(done.load() == 1);
    CHECK(total(bob, HoldState::junked) == 1);
}
