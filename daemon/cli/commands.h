// The program's commands. Each has its options, and a function that returns the exit status.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "emulator/board/load.h"
#include "emulator/pixels/light.h"

namespace v4l2emu::cli {

inline constexpr int kExitSuccess = 0;
inline constexpr int kExitFailure = 1;
inline constexpr int kExitUsage = 2;

// Prints "v4l2-emu: MESSAGE" on standard error, and returns kExitFailure.
int Fail(std::string_view message);
int Fail(const absl::Status& status);

// Writes to a file, or to standard output if `path` is empty. Returns the exit status.
int WriteOutput(std::string_view bytes, const std::string& path = "");

// The daemon that a command means when it has no --name. The parser lets through only names that
// are safe in a path.
inline constexpr char kDefaultName[] = "default";

// What `run` and `serve` share.
struct EmulatorOptions {
  std::vector<std::string> boards = {"webcam"};  // Built-in names or files.
  board::Options load;
  std::string scene;
  pixels::Light light;
  std::string scenario;
  std::string trace;
  bool unpaced = false;
  bool quiet = false;
  bool verbose = false;
};

struct RunOptions {
  EmulatorOptions emulator;
  std::vector<std::string> command;  // Never empty.
};
int Run(const RunOptions& options);

struct ServeOptions {
  EmulatorOptions emulator;
  std::string name = kDefaultName;
  bool cuse = true;
  uint32_t major = 0;  // Of the video and sub-device nodes. 0: the kernel chooses.
};
int Serve(const ServeOptions& options);

struct AttachOptions {
  std::string name = kDefaultName;
  std::vector<std::string> command;  // Never empty.
};
int Attach(const AttachOptions& options);

struct BoardsOptions {
  std::string name;  // Empty: list them all.
  bool setup = false;
  board::Options load;
};
int Boards(const BoardsOptions& options);

struct CheckOptions {
  std::vector<std::string> boards;
  board::Options load;
};
int Check(const CheckOptions& options);

struct ImportOptions {
  std::string file = "-";             // "-" is standard input.
  std::vector<std::string> controls;  // Each is ENTITY=FILE; the parser has seen an '='.
};
int Import(const ImportOptions& options);

struct CloneOptions {
  std::string device;
  bool active = false;
};
int Clone(const CloneOptions& options);

struct GraphOptions {
  std::string board;
  board::Options load;
  std::string output;  // Empty: standard output.
  std::string format;  // "dot", "svg" or "png". Empty: by the output's extension, else "dot".
};
int Graph(const GraphOptions& options);

struct PlotOptions {
  std::string trace;
  std::string output;  // Empty: standard output.
};
int Plot(const PlotOptions& options);

struct CtlOptions {
  std::vector<std::string> words;  // All that follows "ctl".
};
int Ctl(const CtlOptions& options);

}  // namespace v4l2emu::cli
