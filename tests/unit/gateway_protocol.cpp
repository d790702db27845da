#include "tests/unit/support.h"
#include "wcsap/directory/directory.h"
#include "wcsap/gateway/command.h"
#include "wcsap/gateway/data_decoder.h"
#include "wcsap/gateway/reply.h"
#include "wcsap/gateway/users.h"
#include "wcsap/net/delivery/dot_stuffer.h"
#include "wcsap/net/delivery/server_link.h"

using namespace wcsap;
using namespace wcsap::gateway;
using namespace wcsap::test;

namespace {

struct Decoded {
    std::string message;
    std::size_t used = 0;
    DataDecoder decoder;
};

Decoded decode(std::string_view wire, std::size_t piece_size) {
    Decoded result;
    while (result.used < wire.size() && !result.decoder.finished())
        result.used += result.decoder.take(wire.substr(result.used, piece_size), result.message);
    return result;
}

std::string stuff(std::string_view message, std::size_t piece_size) {
    DotStuffer stuffer;
    std::string wire;
    for (std::size_t i = 0; i < message.size(); i += piece_size) stuffer.append(message.substr(i, piece_size), wire);
    return wire.append(stuffer.ending());
}

int code_for(std::string_view argument) {
    try {
        argument.starts_with("TO") ? PathArgument::of_rcpt(argument) : PathArgument::of_mail(argument);
        return 250;
    } catch (const Refusal& refusal) {
        return refusal.reply.code;
    }
}

} // namespace

TEST_CASE("DATA ends at the first CRLF . CRLF, and is passed on with no other possible end") {
    Seeded random(1);
    for (int round = 0; round < 2000; ++round) {
        const auto wire = random.text(24, "\r\r\n\n..a") + "\r\n.\r\nQUIT\r\n";
        const auto whole = decode(wire, wire.size());
        CHECK(whole.used == ("\r\n" + wire).find("\r\n.\r\n") + 3);
        CHECK(decode(wire, 1 + random.below(4)).message == whole.message);
        CHECK(ireplace(whole.message, "\r\n", "").find_first_of("\r\n") == std::string::npos);

        const auto forwarded = stuff(whole.message, 1 + random.below(9));
        const auto again = decode(forwarded, forwarded.size());
        CHECK(again.used == forwarded.size());
        CHECK(again.message == whole.message);
        CHECK_FALSE(again.decoder.saw_bare_line_end());
    }
}

TEST_CASE("DATA loses one leading dot, and only after a CRLF") {
    CHECK(decode("..a\r\n.b\r\nc\n.d\r\n.\r\n", 1).message == ".a\r\nb\r\nc\r\n.d\r\n");
    CHECK(decode("A: b\r\r\nC: d\r\n.\r\n", 1).message == "A: b\r\nC: d\r\n");
    CHECK(decode("a\r\n..bcd\r\n.\r\n", 2).decoder.longest_line() == 6);
    CHECK(decode(".\r\n", 1).message.empty());
}

TEST_CASE("after a bare LF, DATA loses only a dot that was doubled") {
    for (const std::size_t piece_size : {1, 99}) {
        CHECK(decode("example=\n..com\n...\n..\n.\n.a\r\n.\r\n", piece_size).message ==
              "example=\r\n.com\r\n..\r\n.\r\n.\r\n.a\r\n");
        CHECK(decode("a\r..b\r\n.\r\n", piece_size).message == "a\r\n..b\r\n");
        for (const auto* wire : {"a\n.\r\n", "a\n..\r\n", "a\n.\n", "a\n..\n"})
            CHECK_FALSE(decode(wire, piece_size).decoder.finished());
    }
}

TEST_CASE("paths are read as old and new clients write them") {
    for (const auto* argument : {"FROM:<a@b.example>", "from: <a@b.example>", "FROM:a@b.example",
                                 "FROM:< a@b.example >", "FROM:<@r1.example,@r2.example:a@b.example> size=1"})
        CHECK(PathArgument::of_mail(argument).path.address == "a@b.example");
    CHECK(PathArgument::of_mail("FROM:<> body=8bitmime").path == SmtpPath{"", {"BODY=8bitmime"}});
    CHECK(PathArgument::of_rcpt(R"(TO:<"a> \"b"@c.example> NOTIFY=never)").path.address == R"("a> \"b"@c.example)");
    CHECK(PathArgument::of_rcpt("TO:<@r.example:a@b.example>").had_route);
    CHECK(Command::parse("mail\tFROM:<> ").verb == "MAIL");
}

TEST_CASE("what a server might read otherwise is refused") {
    for (const auto* argument :
         {"FROM:", "FROM:<a@b", "FROM:<\"a>", "FROM:<a@b>x", "FROM:<<a@b>>", "FROM:a>b", "FROM:<@r:>",
          "FROM:<@r:@s:a@b>", "FROM:<> SIZE=", "FROM:<> SIZE=-1", "FROM:<> SIZE=1 SIZE=2", "FROM:<> BODY=BINARYMIME",
          "FROM:<> SMTPUTF8=1", "TO:<a@b> NOTIFY=NEVER,DELAY", "TO:<a@b> ORCPT=x"})
        CHECK_MESSAGE(code_for(argument) == 501, argument);
    CHECK(code_for("TO:<a@b> SIZE=1") == 555);
    CHECK(code_for("FROM:<> REQUIRETLS") == 555);
}

TEST_CASE("a server's refusal is one printable line, with a status of its own class") {
    CHECK(Reply::of_refusal({LinkStatus::ok, {"550 no\x1b"}}).line() == "550 5.0.0 no\\x1b\r\n");
    CHECK(Reply::of_refusal({LinkStatus::ok, {"450 5.1.1 later"}}).line() == "450 4.1.1 later\r\n");
    CHECK(Reply::of_refusal({LinkStatus::ok, {"354 go on"}}).code == 451);
}

TEST_CASE("a host and port are a name or an address") {
    CHECK(HostPort::parse("Mail.Example.org", 25) == HostPort{"mail.example.org", 25});
    CHECK(HostPort::parse("[::1]:26", 25).value().text() == "[::1]:26");
    for (const auto* text : {"192.0.2.256:25", "a.example:0", "a.example:65536", "a.example:", "a b:25", ":25"})
        CHECK_MESSAGE(!HostPort::parse(text, 25), text);
}

TEST_CASE("an address stays a value in an LDAP filter") {
    CHECK(ldap_filter_for("(|(mail=%s)(uid=%u)(dc=%d))", {"*)%d\\", "a.example"}) ==
          R"((|(mail=\2a\29\25d\5c@a.example)(uid=\2a\29\25d\5c)(dc=a.example)))");
}

TEST_CASE("passwords are checked as they are stored") {
    // The example of RFC 2195, and what `openssl passwd -5` prints.
    const auto users = Users::parse("tim:{PLAIN}tanstaaftanstaaf\n"
                                    "Ann:{SHA256-CRYPT}$5$saltstring$5B8vYYiY.CVt1RlTTf8KbXBH3hsxY/GNooZaBBGWEc5\n"
                                    "cut:$5$saltstring$\n",
                                    "users");
    CHECK(users.has_digest("tim", "<1896.697170952@postoffice.reston.mci.net>", "b913a602c7eda7a495b4e6e7334d3890"));
    CHECK_FALSE(users.has_digest("tim", "<other>", "b913a602c7eda7a495b4e6e7334d3890"));
    CHECK(users.has_password("ann", "Hello world!"));
    CHECK_FALSE(users.has_password("ann", std::string("Hello world!\0x", 14)));
    for (const auto* name : {"tim", "cut", "nobody", ""}) CHECK_FALSE(users.has_password(name, "Hello world!"));
    CHECK_FALSE(users.has_password("tim", ""));

    for (const auto* text : {"hunter2", "a:hunter2", "a:{PLAIN}", "a:{PLAIN}hunter2\nA:{PLAIN}hunter2"}) {
        const auto error = error_of([&] { Users::parse(text, "users"); });
        CHECK(error.starts_with("users:"));
        CHECK_FALSE(contains(error, "hunter2"));
    }
}
