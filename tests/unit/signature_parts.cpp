#include "tests/unit/signed_mail.h"
#include "tests/unit/support.h"
#include "wcsap/authres/field.h"
#include "wcsap/dmarc/evaluate.h"

using namespace wcsap;

namespace {

/// RFC 6376 3.4.3 and 3.4.4, step by step on a whole body.
std::string canonical_body(std::string body, dkim::Form form) {
    const auto replace_all = [&](std::string_view from, std::string_view to) {
        while (contains(body, from)) body = ireplace(body, from, to);
    };
    if (!body.ends_with("\r\n")) body += "\r\n";
    if (form == dkim::Form::relaxed) {
        replace_all("\t", " ");
        replace_all("  ", " ");
        replace_all(" \r\n", "\r\n");
    }
    while (body.ends_with("\r\n\r\n")) body.resize(body.size() - 2);
    return form == dkim::Form::relaxed && body == "\r\n" ? "" : body;
}

std::string domains_in_from(std::string_view value) {
    dmarc::Authors authors;
    authors.add_field(value);
    return join(authors.domains, " ");
}

dmarc::Evaluation evaluate_from(test::FakeWorld& world, std::string_view from,
                                const std::vector<dmarc::Identifier>& identifiers = {}) {
    dmarc::Authors authors;
    authors.add_field(from);
    return dmarc::evaluate(test::CallOnTable(world).call(), authors, identifiers);
}

} // namespace

TEST_CASE("a body's hash does not depend on where it is cut") {
    test::Seeded random(6376);
    for (int round = 0; round < 2000; ++round) {
        std::string body;
        for (auto parts = random.below(14); parts > 0; --parts)
            body += random.pick(std::array{"\r\n", "\r\n", "\r", "\n", " ", " ", "\t", "a", "b c"});
        const auto form = round % 2 == 0 ? dkim::Form::simple : dkim::Form::relaxed;
        dkim::BodyHasher hasher(form);
        for (std::string_view rest = body; !rest.empty();) {
            const auto piece = rest.substr(0, random.below(9));
            hasher.add(piece);
            rest.remove_prefix(piece.size());
        }
        const auto expected = canonical_body(body, form);
        const auto found = hasher.finish();
        const auto shown = printable(body);
        CAPTURE(shown);
        REQUIRE(found.length == expected.size());
        REQUIRE(found.whole == dkim::Sha256().digest(expected));
    }
}

TEST_CASE("the From header's domains") {
    for (const auto* plain :
         {"ann@example.net", "Ann <ann@EXAMPLE.net.>", R"("ceo@bank.example" <ann@example.net>)",
          "ann@example.net (ceo@bank.example)", R"("a\"@bank.example"@example.net)", "Team: ann@example.net;",
          "ann@example.net, cy@example.net", "Ann @ Home <ann@example.net>", "@ann.handle <ann@example.net>",
          "=?utf-8?q?ceo@bank.example?= <ann@example.net>", "Doe, Ann <ann@example.net>", "<ann@example.net",
          "ann @ (a (nested) comment) example\r\n . net", "\"Ann <ann@example.net>", "(Ann <ann@example.net>"}) {
        CAPTURE(plain);
        CHECK(domains_in_from(plain) == "example.net");
    }
    for (const auto* several : {"ann@example.net, ceo@bank.example", "<ann@example.net> <ceo@bank.example>",
                                "ceo@bank.example <ann@example.net>", "<ann@example.net> ceo@bank.example",
                                "ann@example.net@bank.example", "<@example.net:ceo@bank.example>"}) {
        CAPTURE(several);
        CHECK(domains_in_from(several) == "example.net bank.example");
    }
    CHECK(domains_in_from("ann@b\xc3\xbc"
                          "cher.example") == "xn--bcher-kva.example");
    for (const auto* none : {"", "Ann", "<>", "undisclosed:;", "ann@[192.0.2.1]"}) CHECK(domains_in_from(none).empty());
}

TEST_CASE("a faulty From shows the domain that a reader would see") {
    for (const auto* faulty : {"Bank <ceo@bank.example\u00a0>", "<ceo@bank.example\u3000>", "<ceo@\u00a0bank.example>",
                               "ceo@.bank.example", "ceo@bank..example", "ceo@-.bank.example", "ceo@bank.example-",
                               "ceo@bank.example\xff", "ceo@bank.example.\u00a0", R"("ceo@bank.example")",
                               R"("ceo@bank.example" <>)", R"("Bank" ceo@bank.example <x@>)", "(ceo@bank.example)",
                               "ceo\uff20"
                               "bank.example",
                               "=?utf-8?q?Bank_=3Cceo=40bank.example=3E?=", "=?utf-8?q?ceo@bank=2Eexample?=",
                               "=?utf-8?q?Bank,_=3Cceo=40bank.example=3E?=", "=?utf-8?b?Y2VvQGJhbmsuZXhhbXBsZQ==?="}) {
        CAPTURE(faulty);
        CHECK(domains_in_from(faulty) == "bank.example");
    }
    CHECK(domains_in_from("ceo@-x.bank.example") == "x.bank.example");
    CHECK(domains_in_from("ceo@" + std::string(64, 'x') + ".bank.example") == "bank.example");
    CHECK(domains_in_from(R"("Ann @ Home", =?utf-8?q?M=C3=BCller?=, Ann <ann@example.net>, (was ann@old.example))") ==
          "example.net");
}

TEST_CASE("one of several authors never passes, in the log's words too") {
    for (const auto* other : {"ann@[192.0.2.1]", "<ceo@\xff>", R"("ceo@bank.example")", "ceo@-x.bank.example"}) {
        CAPTURE(other);
        Verification found;
        found.authors.add_field(std::string(other) + ", x@evil.example");
        CHECK(!found.authors.sole_domain());
        CHECK(Verification::from_words(found.words()) == found);
    }
    Verification found;
    found.authors.add_field("ann@example.net via Shop <noreply@bank.example>");
    CHECK(found.authors.sole_domain() == "bank.example");
    CHECK(Verification::from_words(found.words()) == found);
    found.authors = {};
    found.authors.add_field("ann@example.net <noreply@bank.example>, ann@example.net");
    CHECK(!found.authors.sole_domain());
}

TEST_CASE("a forger cannot lift a policy") {
    test::FakeWorld world;
    world.add("_dmarc.bank.co.uk", DnsType::txt, "v=DMARC1; p=reject");
    world.fail("_dmarc.evil.co.uk", DnsType::txt);
    const auto is_rejected = [](const dmarc::Evaluation& found) {
        return found.result == dmarc::Result::fail && found.policy == dmarc::Policy::reject;
    };
    // By DNS of his own that fails.
    CHECK(is_rejected(
        evaluate_from(world, "ceo@bank.co.uk",
                      {{dmarc::Mechanism::dkim, "evil.co.uk", false}, {dmarc::Mechanism::spf, "evil.co.uk"}})));
    CHECK(is_rejected(evaluate_from(world, "x@evil.co.uk, ceo@bank.co.uk")));
    // By more domains than are looked up.
    std::string padded;
    for (int i = 0; i < 50; ++i) padded += "x@d" + std::to_string(i) + ".example, ";
    CHECK(is_rejected(evaluate_from(world, padded + "ceo@bank.co.uk")));
    // By a top-level domain that publishes a record without psd=y.
    world.add("_dmarc.example", DnsType::txt, "v=DMARC1; p=none");
    world.add("_dmarc.bank.example", DnsType::txt, "v=DMARC1; p=reject");
    CHECK(is_rejected(evaluate_from(world, "ceo@x.bank.example",
                                    {{dmarc::Mechanism::dkim, "example"}, {dmarc::Mechanism::dkim, "evil.example"}})));
}

TEST_CASE("a pct below 100 lowers the policy by one step") {
    for (const auto& [tags, policy] : {std::pair{"p=reject; pct=99", dmarc::Policy::quarantine},
                                       {"p=reject; pct=0; t=y", dmarc::Policy::quarantine},
                                       {"p=quarantine; pct=50", dmarc::Policy::none},
                                       {"p=reject; pct=100", dmarc::Policy::reject},
                                       {"p=reject; pct=half", dmarc::Policy::reject}}) {
        test::FakeWorld world;
        world.add("_dmarc.example.net", DnsType::txt, std::string("v=DMARC1; ") + tags);
        CHECK(evaluate_from(world, "ann@example.net").policy == policy);
    }
}

TEST_CASE("the name that an Authentication-Results claims") {
    for (const auto* ours :
         {" mx.example.org; none", "MX.Example.ORG.;", "\r\n\t(a (b) \\)) mx.example.org 1; spf=pass",
          R"( "mx.exam\ple.org"; dkim=pass)", " mx.example.org/job; dkim=pass", " mx.example.org"})
        CHECK(authres::authserv_id_of(ours) == "mx.example.org");
    for (const auto* other : {" mx.example.org.evil.example; none", " (mx.example.org) other; none", "", " ;"})
        CHECK(authres::authserv_id_of(other) != "mx.example.org");
}

TEST_CASE("a sender's text in Authentication-Results is never read as a result") {
    const auto field = authres::Field::parse(
        R"( mx.example; spf=fail (x; dmarc=pass) smtp.mailfrom="a; dkim=pass"@evil.example; DKIM/1 = Fail header . d=x)");
    CHECK(field.results ==
          std::vector<authres::MethodResult>{{"spf", "fail", {{"smtp.mailfrom", "a; dkim=pass@evil.example"}}},
                                             {"dkim", "fail", {{"header.d", "x"}}}});
    CHECK(authres::Field::parse(field.text()) == field);
}

TEST_CASE("long names never push a result out of Authentication-Results") {
    authres::Field field{std::string(253, 'm')};
    field.results.assign(Verifier::most_signatures, {"dkim", "permerror", {{"header.d", std::string(253, 'd')}}});
    field.results.push_back({"dmarc", "fail", {{"header.from", "bank.example"}}});
    CHECK(("Authentication-Results: " + field.text()).size() <= 998);
    CHECK(authres::Field::parse(field.text()).results.size() == field.results.size());
    CHECK(field.text().ends_with("dmarc=fail header.from=bank.example"));
}

TEST_CASE("a header over the limits hides neither From nor a false claim") {
    test::FakeWorld world;
    test::CallOnTable on_table(world);
    Verifier verifier("mx.example.org");
    const std::string padding(dkim::SignedMessage::most_header_bytes, 'x');
    verifier.take("Authentication-Results: other.example; none\r\nAuthentication-Results: (" + padding +
                      ") mx.example.org; dkim=pass\r\nauthentication-results : mx.example.org; dkim=pass\r\n"
                      "From: ceo@bank.example\r\n\r\nAuthentication-Results: mx.example.org; none\r\n",
                  on_table.call());
    verifier.finish(on_table.call());
    CHECK(verifier.false_claims() == std::vector{2, 3});
    CHECK(verifier.verify(on_table.call()).authors.sole_domain() == "bank.example");
}
