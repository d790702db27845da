#pragma once

#include "wcsap/core/text.h"

#include <cstdint>
#include <string>
#include <unordered_map>
#include <vector>

namespace wcsap {

/// Finds any number of phrases in time that grows with the text alone: Aho and Corasick's automaton, over words.
class PhraseIndex {
public:
    /// A node of the tree, which stands for the words on the way to it.
    using Phrase = std::uint32_t;

    /// Equal phrases get one number.
    Phrase add(const Strings& words);
    /// After the last add(), before any search.
    void link();

    class Search {
    public:
        explicit Search(const PhraseIndex& index) : index_(index), found_(index.nodes_.size()) {}

        void take(const std::string& word);
        /// No phrase runs across this point.
        void interrupt() { current_ = root; }
        [[nodiscard]] bool has_found(Phrase phrase) const { return found_[phrase]; }

    private:
        const PhraseIndex& index_;
        Phrase current_ = root;
        std::vector<bool> found_;
    };

private:
    using Word = std::uint32_t;
    static constexpr Phrase root = 0;

    struct Node {
        Phrase parent;
        Word last_word;
        std::uint32_t length;
        /// The longest of its endings that is a node too.
        Phrase ending;
    };

    static std::uint64_t edge(Phrase from, Word word) { return std::uint64_t{from} << 32U | word; }
    [[nodiscard]] Phrase after(Phrase phrase, Word word) const;

    std::unordered_map<std::string, Word> words_;
    std::unordered_map<std::uint64_t, Phrase> edges_;
    std::vector<Node> nodes_{Node{}};
};

} // namespace wcsap
