#pragma once

#include "wcsap/engine/engine.h"

/// Which files of the configuration the web may show and change, and how.
namespace wcsap::web {

struct EditableFile {
    enum class Kind { rules, access, recipients, spf, content, plain };

    Kind kind;
    /// What URLs and pages call it: the file's own name, with a number if another has it too.
    std::string name;
    std::string path;
};

/// The files of rules and lists that the settings name, and the lists that the saved rules name. No other is ever
/// shown.
std::vector<EditableFile> editable_files(const Engine& engine);

/// A text file as it is on the disk now.
class Snapshot {
public:
    /// A missing file is empty. Throws ConfigError.
    explicit Snapshot(std::string path);

    /// UTF-8 with line feeds.
    [[nodiscard]] const std::string& text() const { return text_; }
    /// Changes with the file's bytes, and tells nothing of them.
    [[nodiscard]] const std::string& version() const { return version_; }
    /// Replaces the file, in UTF-8 and with the line ends that it had. Throws WriteError.
    void save(std::string_view text) const;

private:
    std::string path_;
    std::string text_;
    std::string version_;
    bool has_crlf_ = false;
};

/// The engine as it would be if the file held `text`. Throws ConfigError.
std::shared_ptr<const Engine> engine_with(const Engine& running, const std::string& path, const std::string& text);
/// The same, but the file is checked even if no test reads it now, and rules may name no further file.
std::shared_ptr<const Engine> engine_with(const Engine& running, const EditableFile& file, const std::string& text);

/// The text with the configuration's folders left out or named by their settings, and without the words of lines that
/// are no setting, since such a line may be a stray password.
std::string without_folders(const Engine& engine, std::string_view text);

} // namespace wcsap::web
