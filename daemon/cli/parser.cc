#include "daemon/cli/parser.h"

#include <algorithm>
#include <cstdio>
#include <memory>
#include <sstream>
#include <utility>

#include "CLI/App.hpp"
#include "CLI/Config.hpp"
#include "CLI/Formatter.hpp"
#include "daemon/cli/parse_support.h"
#include "emulator/board/text.h"

namespace v4l2emu::cli {
namespace {

using Words = std::vector<std::string>;

constexpr char kBoardHelp[] = "A built-in board's name, or a file";

std::string CheckName(const std::string& name) {
  constexpr size_t kMaxLength = 48;  // It goes into a socket's path.
  const auto allowed = [](unsigned char c) {
    return std::isalnum(c) != 0 || c == '-' || c == '_' || c == '.';
  };
  const bool valid = !name.empty() && name.size() <= kMaxLength && name[0] != '.' &&
                     std::all_of(name.begin(), name.end(), allowed);
  return valid ? "" : "a name is 1 to 48 letters, digits and \"-_.\", and starts with no dot";
}

std::string CheckAssignment(const std::string& text) {
  return text.find('=') == std::string::npos ? "\"" + text + "\" is not ENTITY=FILE" : "";
}

// An option that takes one word each time that it is given.
CLI::Option* AddRepeated(CLI::App& app, const char* names, Words& words, const char* help) {
  return app.add_option(names, words, help)->allow_extra_args(false);
}

void AddLoading(CLI::App& app, board::Options& options) {
  app.add_flag("--strict", options.strict, "The hardware alone, without the board's conveniences");
  app.add_option("--sensor", options.sensor,
                 "A part to replace the first sensor; see `boards sensors`")
      ->type_name("PART");
}

void AddEmulator(CLI::App& app, EmulatorOptions& options) {
  AddRepeated(app, "-b,--board", options.boards,
              "A built-in board or a file; repeatable (default: webcam)")
      ->type_name("BOARD");
  AddLoading(app, options.load);
  app.add_option("--scene", options.scene, "What the sensors see: bars, scroll, chart or a file")
      ->type_name("NAME|FILE");
  app.add_option_function<std::string>(
         "--light",
         [&options](const std::string& text) { options.light = LightOption("--light", text); },
         "The light on the scene (default: 6500,1)")
      ->type_name("KELVIN[,BRIGHTNESS]");
  app.add_flag("--unpaced", options.unpaced, "Make a frame as soon as a buffer is queued");
  app.add_option("--scenario", options.scenario, "Faults to fire at given frames and calls")
      ->type_name("FILE");
  app.add_option("--trace", options.trace, "Write a line of JSON for each ioctl")
      ->type_name("FILE");
  CLI::Option* quiet = app.add_flag("-q,--quiet", options.quiet, "Do not explain refused calls");
  app.add_flag("-v,--verbose", options.verbose, "Log every call")->excludes(quiet);
}

void AddOptions(CLI::App& app, RunOptions& options) { AddEmulator(app, options.emulator); }

void AddOptions(CLI::App& app, ServeOptions& options) {
  AddEmulator(app, options.emulator);
  AddName(app, options.name, "What other commands call this daemon");
  CLI::Option* no_cuse = app.add_flag_callback(
      "--no-cuse", [&options] { options.cuse = false; }, "Make no real nodes; serve attach only");
  app.add_option("--major", options.major, "The V4L2 nodes' major, such as 81 (default: dynamic)")
      ->type_name("N")
      ->check(CLI::Range(1, 511).description(""))
      ->excludes(no_cuse);
}

void AddOptions(CLI::App& app, AttachOptions& options) {
  AddName(app, options.name, "The daemon's name");
}

void AddOptions(CLI::App& app, BoardsOptions& options) {
  app.add_option("NAME", options.name,
                 "The board or parts/PART to print; `sensors` and `parts` list those")
      ->type_name("");
  CLI::Option* setup =
      app.add_flag("--setup", options.setup, "Print the commands that make the strict board stream")
          ->needs("NAME");
  const size_t own = app.get_options().size();
  AddLoading(app, options.load);
  const std::vector<CLI::Option*> all = app.get_options();
  for (size_t i = own; i < all.size(); ++i) all[i]->needs(setup);
}

void AddOptions(CLI::App& app, CheckOptions& options) {
  app.add_option("BOARD", options.boards, kBoardHelp)->type_name("")->required();
  AddLoading(app, options.load);
}

void AddOptions(CLI::App& app, GraphOptions& options) {
  app.add_option("BOARD", options.board, kBoardHelp)->type_name("")->required();
  AddLoading(app, options.load);
  AddGraphOutput(app, options.output, options.format);
}

void AddOptions(CLI::App& app, PlotOptions& options) {
  app.add_option("TRACE", options.trace, "A file that --trace wrote")->type_name("")->required();
  app.add_option("-o,--output", options.output, "Where to write SVG (default: standard output)")
      ->type_name("FILE");
}

void AddOptions(CLI::App& app, ImportOptions& options) {
  app.add_option("FILE", options.file, "Output of media-ctl -p (default: standard input)")
      ->type_name("");
  AddRepeated(app, "--controls", options.controls,
              "An entity's v4l2-ctl --list-ctrls-menus; repeatable")
      ->type_name("ENTITY=FILE")
      ->check(CheckAssignment);
}

void AddOptions(CLI::App& app, CloneOptions& options) {
  app.add_option("DEVICE", options.device, "A media node")->type_name("")->required();
  app.add_flag("--active", options.active, "Learn more by changing sensors' state, and restore it");
}

class HelpFormatter final : public CLI::Formatter {
  std::string make_option_opts(const CLI::Option* option) const override {
    return option->get_type_size() == 0 ? "" : " " + option->get_type_name();
  }

  std::string make_usage(const CLI::App* app, std::string name) const override {
    std::string usage = Formatter::make_usage(app, std::move(name));
    if (app->get_allow_extras()) usage.insert(usage.size() - 1, " -- PROGRAM [ARGUMENT...]");
    return usage;
  }
};

Message UsageError(const CLI::App& app, const std::string& cause) {
  std::string command = app.get_name();
  for (const CLI::App* chosen : app.get_subcommands()) command += " " + chosen->get_name();
  return {"v4l2-emu: " + cause + "\n  try: " + command + " --help\n", kExitUsage};
}

std::string UnknownCommand(const CLI::App& app, const std::string& name) {
  Words commands;
  for (const CLI::App* command : app.get_subcommands(nullptr))
    commands.push_back(command->get_name());
  return "there is no command \"" + name + "\"" + board::Suggestion(name, commands);
}

class Parser {
 public:
  Parser() : app_("Emulates V4L2 camera hardware, as board files describe it.", "v4l2-emu") {
    TakeSubcommands(app_);
    app_.set_version_flag("--version", "v4l2-emu " V4L2_EMU_VERSION, "Print the version");
    Add<RunOptions>("run", "Run a program with private boards; needs no root",
                    "-b scaler-pipeline -- media-ctl -p");
    Add<ServeOptions>("serve", "Make real device nodes, until SIGTERM", "-b webcam -b display");
    Add<AttachOptions>("attach", "Run a program on the boards of a running serve",
                       "-- v4l2-ctl --stream-mmap --stream-count=5");
    Add<BoardsOptions>("boards", "List the built-in boards, or print one",
                       "webcam > mine.textproto");
    Add<CheckOptions>("check", "Validate boards", "mine.textproto");
    Add<GraphOptions>("graph", "Draw a board", "multiplexed -o graph.svg");
    Add<PlotOptions>("plot", "Plot exposure and gains from a trace", "trace.jsonl -o plot.svg");
    Add<ImportOptions>("import", "Write a board from the output of media-ctl -p",
                       "dump.txt > mine.textproto");
    Add<CloneOptions>("clone", "Write a board from a live device", "/dev/media0 > mine.textproto");
    app_.add_subcommand("ctl", "Inspect and disturb running boards")->group("Commands");
    app_.footer(
        "Example:\n  v4l2-emu run -- v4l2-ctl --all\n\n"
        "For more, see v4l2-emu COMMAND --help and man v4l2-emu.");
  }

  Request Parse(Words arguments) {
    if (arguments.empty()) return Message{app_.help(), kExitUsage};
    if (arguments[0] == "ctl") return CtlOptions{{arguments.begin() + 1, arguments.end()}};
    if (std::find(takes_program_.begin(), takes_program_.end(), arguments[0]) !=
        takes_program_.end()) {
      // The program's words are kept from CLI11, which would take "[a,b]" apart.
      const auto dashes = std::find(arguments.begin(), arguments.end(), "--");
      if (dashes != arguments.end()) program_.assign(dashes + 1, arguments.end());
      arguments.erase(dashes, arguments.end());
    }
    if (std::optional<Message> message = ParseWith(app_, std::move(arguments))) return *message;
    return request_;
  }

 private:
  template <class Options>
  void Add(const std::string& name, const char* summary, const char* example) {
    constexpr bool kTakesProgram = requires(Options options) { options.command; };
    CLI::App* app = app_.add_subcommand(name, summary)->group("Commands");
    app->footer("Example:\n  v4l2-emu " + name + " " + example);
    if constexpr (kTakesProgram) {
      takes_program_.push_back(name);
      app->allow_extras();
    }
    const auto options = std::make_shared<Options>();
    AddOptions(*app, *options);
    app->callback([this, options] { request_ = Finish(std::move(*options)); });
  }

  template <class Options>
  Request Finish(Options options) {
    if constexpr (requires { options.command; }) {
      const Words extras = app_.remaining(true);
      if (!extras.empty() && extras[0].starts_with('-')) {
        return UsageError(app_, "unknown option " + extras[0]);
      }
      if (!extras.empty() && !program_.empty()) {
        return UsageError(app_,
                          extras[0] + " stands before \"--\"; a board takes -b, a daemon --name");
      }
      if (!extras.empty()) return UsageError(app_, "put \"--\" before the program, " + extras[0]);
      if (program_.empty()) return UsageError(app_, "give the program to run, after \"--\"");
      options.command = program_;
    }
    return options;
  }

  CLI::App app_;
  Words takes_program_;
  Words program_;
  Request request_;
};

}  // namespace

void TakeSubcommands(CLI::App& app) {
  app.set_help_flag("-h,--help", "Print this help");
  app.require_subcommand(0, 1);
  app.formatter(std::make_shared<HelpFormatter>());
  app.get_formatter()->label("SUBCOMMAND", "COMMAND");
  app.get_formatter()->column_width(28);
}

pixels::Light LightOption(const std::string& name, const std::string& text) {
  const absl::StatusOr<pixels::Light> light = pixels::ParseLight(text);
  if (!light.ok()) throw CLI::ValidationError(name, std::string(light.status().message()));
  return *light;
}

void AddName(CLI::App& app, std::string& name, const std::string& help) {
  app.add_option("--name", name, help + " (default: " + kDefaultName + ")")
      ->type_name("NAME")
      ->check(CheckName);
}

void AddGraphOutput(CLI::App& app, std::string& output, std::string& format) {
  app.add_option("-o,--output", output, "Where to write (default: standard output)")
      ->type_name("FILE");
  app.add_option("--format", format, "Default: the output's extension, else dot")
      ->type_name("dot|svg|png")
      ->check(CLI::IsMember({"dot", "svg", "png"}).description(""));
}

std::optional<Message> ParseWith(CLI::App& app, std::vector<std::string> words) {
  std::reverse(words.begin(), words.end());
  try {
    app.parse(words);
  } catch (const CLI::Success& success) {
    std::ostringstream text;
    app.exit(success, text);
    return Message{text.str()};
  } catch (const CLI::ParseError& error) {
    const Words extras = app.remaining();
    const bool unknown = app.get_subcommands().empty() && !extras.empty() && extras[0][0] != '-';
    return UsageError(app, unknown ? UnknownCommand(app, extras[0]) : error.what());
  }
  if (app.get_subcommands().empty()) return UsageError(app, "no command is given");
  return std::nullopt;
}

int Show(const Message& message) {
  std::fputs(message.text.c_str(), message.status == kExitSuccess ? stdout : stderr);
  return message.status;
}

Request Parse(std::vector<std::string> arguments) { return Parser().Parse(std::move(arguments)); }

}  // namespace v4l2emu::cli
