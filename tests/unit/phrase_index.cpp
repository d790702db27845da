#include "filters/message/content/phrase_index.h"

#include "tests/unit/support.h"

#include <algorithm>
#include <random>

using namespace wcsap;

TEST_CASE("the index finds the phrases that a plain search finds") {
    std::mt19937 random(5);
    const auto words = [&](std::size_t count, unsigned kinds) {
        Strings some;
        while (some.size() < count) some.push_back(std::to_string(random() % kinds));
        return some;
    };
    for (int round = 0; round < 200; ++round) {
        PhraseIndex index;
        std::vector<std::pair<Strings, PhraseIndex::Phrase>> phrases;
        while (phrases.size() < 12) {
            const auto phrase = words(1 + random() % 5, 3);
            phrases.emplace_back(phrase, index.add(phrase));
        }
        index.link();
        const auto text = words(random() % 30, 4);
        PhraseIndex::Search search(index);
        for (const auto& word : text) search.take(word);
        for (const auto& [phrase, number] : phrases)
            CHECK(search.has_found(number) ==
                  (std::search(text.begin(), text.end(), phrase.begin(), phrase.end()) != text.end()));
    }
}
