#include "wcsap/web/view.h"

#include "wcsap/core/format.h"
#include "wcsap/web/embedded.h"

#include <algorithm>
#include <kainjow/mustache.hpp>
#include <map>
#include <unistr.h>

namespace wcsap::web {

namespace mustache = kainjow::mustache;

struct Renderer {
    static mustache::data data_of(const View& view) {
        if (view.kind_ == View::Kind::text && !view.text_.empty()) return view.text_;
        if (view.kind_ == View::Kind::text || view.kind_ == View::Kind::flag) return !view.text_.empty();
        const bool is_list = view.kind_ == View::Kind::list;
        mustache::data data(is_list ? mustache::data::type::list : mustache::data::type::object);
        for (std::size_t i = 0; i < view.items_.size(); ++i) {
            if (is_list)
                data.push_back(data_of(view.items_[i]));
            else
                data[std::string(view.names_[i])] = data_of(view.items_[i]);
        }
        return data;
    }
};

namespace {

/// With the partials put in, since the library would parse one each time it is used.
std::string whole_text(std::string_view text) {
    std::string whole(text);
    for (const auto& file : embedded_files())
        if (const auto tag = format("{{{{> {}}}}}", file.name); contains(text, tag))
            whole = ireplace(whole, tag, whole_text(file.text));
    return whole;
}

bool is_misleading(ucs4_t character) {
    return (character < ' ' && character != '\t' && character != '\n') || (character >= 0x7f && character < 0xa0) ||
           (character >= 0x202a && character <= 0x202e) || (character >= 0x2066 && character <= 0x2069);
}

} // namespace

View::View(Kind kind, std::string text) : kind_(kind), text_(std::move(text)) {}
View::View() : View(Kind::fields, "") {}
View::View(std::string_view text) : View(Kind::text, readable(text)) {}
View::View(const std::string& text) : View(std::string_view(text)) {}
View::View(const char* text) : View(std::string_view(text)) {}
View::View(Exact exact) : View(Kind::text, std::move(exact.text)) {}
View::View(List items) : kind_(Kind::list), items_(std::move(items)) {}
View::View(const Strings& texts) : View(List(texts.begin(), texts.end())) {}

View::View(std::initializer_list<Field> fields) : View() {
    for (const auto& field : fields) set(field.name, field.value);
}

View& View::set(std::string_view name, View value) {
    names_.push_back(name);
    items_.push_back(std::move(value));
    return *this;
}

std::string render(std::string_view name, const View& view) {
    // Rendering changes a template only on an error in a partial or a lambda, and there are none: threads share them.
    static auto templates = [] {
        std::map<std::string_view, mustache::mustache> parsed;
        for (const auto& file : embedded_files())
            if (file.name.ends_with(".html")) parsed.emplace(file.name, whole_text(file.text));
        return parsed;
    }();
    auto& found = templates.at(format("{}.html", name));
    if (!found.is_valid()) throw std::logic_error(format("{}.html: {}", name, found.error_message()));
    return found.render(Renderer::data_of(view));
}

std::string readable(std::string_view text) {
    if (all_printable(text)) return std::string(text);
    std::string result;
    while (!text.empty()) {
        if (text.starts_with("\r\n")) text.remove_prefix(1);
        ucs4_t character = 0;
        const int length = u8_mbtoucr(&character, reinterpret_cast<const std::uint8_t*>(text.data()), text.size());
        const auto used = static_cast<std::size_t>(std::max(length, 1));
        result += length > 0 && !is_misleading(character) ? text.substr(0, used) : "\ufffd";
        text.remove_prefix(used);
    }
    return result;
}

} // namespace wcsap::web
