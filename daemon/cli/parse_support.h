// What the program's parser and that of `ctl` share.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "daemon/cli/parser.h"
#include "emulator/pixels/light.h"

namespace CLI {
class App;
}

namespace v4l2emu::cli {

// With the program's style of help.
void TakeSubcommands(CLI::App& app);
void AddName(CLI::App& app, std::string& name, const std::string& help);
void AddGraphOutput(CLI::App& app, std::string& output, std::string& format);
// The value of the option `name`. Throws what CLI11 reports.
pixels::Light LightOption(const std::string& name, const std::string& text);

// Nothing if `words` chose a subcommand of `app`; otherwise the help or the error to print.
std::optional<Message> ParseWith(CLI::App& app, std::vector<std::string> words);

}  // namespace v4l2emu::cli
