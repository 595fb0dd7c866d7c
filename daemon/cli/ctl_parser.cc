#include "daemon/cli/ctl_parser.h"

#include <algorithm>
#include <sstream>

#include "CLI/App.hpp"
#include "CLI/Config.hpp"
#include "CLI/Formatter.hpp"
#include "daemon/cli/parse_support.h"

namespace v4l2emu::cli {
namespace {

// A subcommand whose arguments are the fields of one message of the protocol.
class Verb {
 public:
  using Locate = std::function<google::protobuf::Message*()>;

  Verb(CLI::App* app, Locate message) : app_(app), message_(std::move(message)) {
    app_->callback([message = message_] { message(); });
  }

  // "ENTITY" is a required word and "--after" an option. Both set the field of that name.
  Verb& Text(const std::string& name, const char* help) {
    return Add<std::string>(
        name, help, "", [](auto* reflection, auto* message, auto* field, const std::string& value) {
          reflection->SetString(message, field, value);
        });
  }

  Verb& Count(const std::string& name, const char* help) {
    return Add<int64_t>(name, help, "N",
                        [name](auto* reflection, auto* message, auto* field, int64_t value) {
                          if (value < 0 || value > UINT32_MAX)
                            throw CLI::ValidationError(name, "must be from 0 to 4294967295");
                          reflection->SetUInt32(message, field, static_cast<uint32_t>(value));
                        });
  }

  Verb& Number(const std::string& name, const char* help) {
    return Add<int64_t>(name, help, "N",
                        [](auto* reflection, auto* message, auto* field, int64_t value) {
                          reflection->SetInt64(message, field, value);
                        });
  }

  Verb& Entity(const char* help = "A video entity's name, or its node") {
    return Text("ENTITY", help);
  }

  Verb& Call() {
    return Entity("An entity's name, its node, or \"media\"")
        .Text("IOCTL", "Such as STREAMON; or read or write");
  }

  Verb& Repeats() {
    return Count("--after", "Let so many calls pass first")
        .Count("--times", "Stop after so many (default: never)");
  }

  CLI::App& app() { return *app_; }

 private:
  template <class T, class Set>
  Verb& Add(const std::string& name, const char* help, const char* type, Set set) {
    const bool word = name[0] != '-';
    const std::string field =
        name == "ERRNO" ? "error" : CLI::detail::to_lower(name.substr(word ? 0 : 2));
    const auto store = [locate = message_, field, set](const T& value) {
      google::protobuf::Message* message = locate();
      set(message->GetReflection(), message, message->GetDescriptor()->FindFieldByName(field),
          value);
    };
    app_->add_option_function<T>(name, store, help)->required(word)->type_name(word ? "" : type);
    return *this;
  }

  CLI::App* app_;
  Locate message_;
};

class CtlParser {
 public:
  CtlParser() : app_("Inspects and disturbs running boards.", "v4l2-emu ctl") {
    TakeSubcommands(app_);
    app_.fallthrough();
    AddName(app_, command_.name, "A daemon, in place of the run that ctl is in");
    app_.add_option_function<std::string>(
            "-b,--board", [this](const std::string& board) { command_.request.set_board(board); },
            "A board's name or position, if several run")
        ->type_name("BOARD");
    AddQueries();
    AddFaults();
    AddFrameFaults();
    AddSurroundings();
    // Last, or each command would inherit it.
    app_.footer("Example:\n  v4l2-emu ctl fail video0 STREAMON EIO --times 1");
  }

  std::variant<Message, CtlCommand> Parse(std::vector<std::string> words) {
    if (words.empty()) return Message{app_.help(), kExitUsage};
    if (std::optional<Message> message = ParseWith(app_, std::move(words))) return *message;
    return command_;
  }

 private:
  // `name` is a field of Request or of Action, with dashes.
  Verb Add(const char* group, const std::string& name, const char* summary) {
    std::string field = name;
    std::replace(field.begin(), field.end(), '-', '_');
    return {app_.add_subcommand(name, summary)->group(group), [this, field] {
              google::protobuf::Message* parent = &command_.request;
              if (parent->GetDescriptor()->FindFieldByName(field) == nullptr)
                parent = command_.request.mutable_action();
              return parent->GetReflection()->MutableMessage(
                  parent, parent->GetDescriptor()->FindFieldByName(field));
            }};
  }

  void AddQueries() {
    constexpr char kGroup[] = "Looking";
    Add(kGroup, "status", "Print pads, links, controls, open files and frames")
        .app()
        .add_flag("--json", command_.json, "As JSON");
    AddGraphOutput(Add(kGroup, "graph", "Draw the live graph").app(), command_.file,
                   command_.format);
    Add(kGroup, "snapshot", "Save a video node's last picture")
        .Entity()
        .app()
        .add_option("FILE", command_.file, "The PNG file to write")
        ->type_name("")
        ->required();
  }

  void AddFaults() {
    constexpr char kGroup[] = "Faults";
    Add(kGroup, "fail", "Make a call fail").Call().Text("ERRNO", "Such as EIO").Repeats();
    Add(kGroup, "delay", "Make a call slow")
        .Call()
        .Count("MILLISECONDS", "How long it waits")
        .Repeats();
    Add(kGroup, "unplug", "Remove the nodes");
    Add(kGroup, "plug", "Bring them back, in their power-on state");
    Add(kGroup, "clear", "Forget the faults that are still to come");
    Add(kGroup, "reset", "Return to the power-on state, with no faults");
    Add(kGroup, "scenario", "Fire a file's faults at given frames and calls")
        .app()
        .add_option("FILE", command_.file, "A Scenario in protobuf text")
        ->type_name("")
        ->required();
  }

  void AddFrameFaults() {
    constexpr char kGroup[] = "Frames";
    Add(kGroup, "drop", "Lose frames")
        .Entity()
        .Count("--frames", "The next so many (default: 1)")
        .Count("--percent", "This share of all frames, from now on");
    Add(kGroup, "corrupt", "Flag frames with V4L2_BUF_FLAG_ERROR")
        .Entity()
        .Count("--frames", "The next so many (default: 1)");
    Add(kGroup, "stall", "Stop the frames").Entity();
    Add(kGroup, "resume", "Let them come again").Entity();
    Add(kGroup, "freeze", "Repeat an ISP's last statistics").Entity();
    Add(kGroup, "fail-queue", "Give EIO and POLLERR until STREAMOFF").Entity();
    Add(kGroup, "wrap-sequence", "Make sequence numbers wrap soon").Entity();
    Add(kGroup, "wrap-timestamps", "Make timestamps wrap soon").Entity();
  }

  void AddSurroundings() {
    constexpr char kGroup[] = "The world outside";
    constexpr char kAny[] = "An entity's name, or its node";
    Add(kGroup, "signal", "Change what a bridge's source sends")
        .Entity(kAny)
        .Text("SIGNAL", "Such as 1920x1080p30, NTSC or none");
    Add(kGroup, "set-control", "Change a control as the hardware would")
        .Entity(kAny)
        .Text("CONTROL", "As v4l2-ctl prints it")
        .Number("VALUE", "The new value");
    Add(kGroup, "scene", "Change what the sensors see")
        .Text("SCENE", "bars, scroll, chart, or a PNG, JPEG or Y4M file")
        .Text("--entity", "One sensor or bridge (default: all)");
    const auto set_light = [this](const std::string& text) {
      const pixels::Light light = LightOption("LIGHT", text);
      proto::ctl::Light& message = *command_.request.mutable_action()->mutable_light();
      message.set_kelvin(light.kelvin);
      message.set_brightness(light.brightness);
    };
    Add(kGroup, "light", "Change the light on what the sensors see")
        .Text("--entity", "One sensor (default: all)")
        .app()
        .add_option_function<std::string>("LIGHT", set_light,
                                          "KELVIN[,BRIGHTNESS], such as 3000,0.5")
        ->type_name("")
        ->required();
  }

  CLI::App app_;
  CtlCommand command_;
};

}  // namespace

std::variant<Message, CtlCommand> ParseCtl(std::vector<std::string> words) {
  return CtlParser().Parse(std::move(words));
}

}  // namespace v4l2emu::cli
