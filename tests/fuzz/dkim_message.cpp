#include "tests/fuzz/fuzz.h"
#include "tests/unit/signed_mail.h"

using namespace wcsap;

/// A whole message: its From, its signatures and its ARC sets.
void fuzz(std::string_view input) {
    test::FakeWorld world;
    world.add("s._domainkey.example.net", DnsType::txt, "k=ed25519; p=A6EHv/POEL4dcN0Y50vAmWfk1jCbpQ1fHdyGZBJVMbg=");
    world.add("_dmarc.example.net", DnsType::txt, "v=DMARC1; p=reject");
    const auto found = test::verify_in_pieces(test::CallOnTable(world).call(), input, input.size() + 1);
    require(test::verify_in_pieces(test::CallOnTable(world).call(), input, input.size() % 7 + 1) == found);
    require(found.signatures.size() <= Verifier::most_signatures);
    require(Verification::from_words(found.words()) == found);
    Verification::from_words({"v1", std::string(input)});
}
