#include "filters/message/content/phrase_index.h"

#include <algorithm>
#include <numeric>

namespace wcsap {

PhraseIndex::Phrase PhraseIndex::add(const Strings& words) {
    Phrase phrase = root;
    for (const auto& text : words) {
        const auto word = words_.try_emplace(text, static_cast<Word>(words_.size())).first->second;
        const auto [next, is_new] = edges_.try_emplace(edge(phrase, word), static_cast<Phrase>(nodes_.size()));
        if (is_new) nodes_.push_back({phrase, word, nodes_[phrase].length + 1, root});
        phrase = next->second;
    }
    return phrase;
}

void PhraseIndex::link() {
    std::vector<Phrase> shortest_first(nodes_.size());
    std::iota(shortest_first.begin(), shortest_first.end(), root);
    std::sort(shortest_first.begin(), shortest_first.end(),
              [&](Phrase left, Phrase right) { return nodes_[left].length < nodes_[right].length; });
    for (const auto phrase : shortest_first)
        if (auto& node = nodes_[phrase]; node.length > 1)
            node.ending = after(nodes_[node.parent].ending, node.last_word);
}

PhraseIndex::Phrase PhraseIndex::after(Phrase phrase, Word word) const {
    for (;; phrase = nodes_[phrase].ending) {
        if (const auto next = edges_.find(edge(phrase, word)); next != edges_.end()) return next->second;
        if (phrase == root) return root;
    }
}

void PhraseIndex::Search::take(const std::string& word) {
    const auto known = index_.words_.find(word);
    current_ = known == index_.words_.end() ? root : index_.after(current_, known->second);
    // The endings of one that was found before were marked then.
    for (auto phrase = current_; !found_[phrase]; phrase = index_.nodes_[phrase].ending) found_[phrase] = true;
}

} // namespace wcsap
