#include "tests/fuzz/parameters.h"

#include <algorithm>
#include <random>
#include <string>

#include "emulator/isp/processor.h"
#include "emulator/isp/summary.h"

namespace v4l2emu::fuzz {
namespace {

// Inputs are much shorter than buffers, so they choose noise and then change a few bytes of it.
std::vector<uint8_t> ParameterBuffer(Input& input, size_t size, const Outline& outline) {
  std::vector<uint8_t> buffer(size);
  // Small numbers make windows that lie in the frame.
  constexpr uint16_t kMasks[] = {0, 0x0003, 0x001f, 0x01ff, 0xffff};
  const uint16_t mask = input.Pick(kMasks);
  std::minstd_rand noise(input.Word());
  for (size_t i = 0; mask != 0 && i < size; ++i) {
    buffer[i] = static_cast<uint8_t>((noise() >> 8) & (mask >> i % 2 * 8));
  }
  outline(input, buffer);
  for (int changes = input.Byte() % 8; changes > 0; --changes) {
    const size_t place = input.Word() % buffer.size();
    buffer[place] = input.Byte();
  }
  if (input.OneIn(16)) buffer.resize(input.Word() % (size + 16));
  // Of the exact size, so that reading past its end shows.
  return {buffer.begin(), buffer.end()};
}

std::string Described(const isp::Settings& settings) {
  std::string text;
  for (const isp::BlockSummary& block : isp::Summarize(settings)) text += ToString(block);
  return text;
}

isp::Statistics RunFrame(Input& input, const isp::Settings& settings) {
  constexpr uint32_t kCodes[] = {MEDIA_BUS_FMT_SRGGB10_1X10, MEDIA_BUS_FMT_SGRBG8_1X8,
                                 MEDIA_BUS_FMT_SBGGR12_1X12, MEDIA_BUS_FMT_SGBRG16_1X16,
                                 MEDIA_BUS_FMT_Y10_1X10};
  const Size size = {1U + input.Byte() % 140, 1U + input.Byte() % 40};
  const pixels::Picture raw = {{input.Pick(kCodes), size},
                               pixels::Exposure{.pattern = pixels::TestPattern::kNoise}};
  const isp::Output output = {.format = {MEDIA_BUS_FMT_YUYV8_2X8, size}};
  absl::StatusOr<isp::Products> products = isp::Processor().Process(raw, settings, {&output, 1});
  Require(products.ok(), "any settings give a frame");
  for (const auto& [name, zones] : products->statistics.zones) {
    uint64_t samples = 0;
    for (const isp::Zone& zone : zones) {
      samples += zone.samples;
      Require(zone.accepted <= zone.samples, "a zone accepts only its own samples");
      Require(std::ranges::min(zone.sums) >= 0 && std::ranges::max(zone.sums) <= zone.summed,
              "a mean lies between black and full scale");
    }
    Require(samples <= size.width * size.height, "zones lie in the frame and do not overlap");
  }
  return std::move(products->statistics);
}

}  // namespace

void Decode(Input input, const isp::ParameterLayout& parameters,
            const isp::StatisticsLayout& statistics, const Outline& outline) {
  const uint32_t revision = 10U + input.Byte() % 5;
  const std::unique_ptr<isp::Decoder> decoder = parameters.new_decoder(revision);
  for (int buffers = 1 + input.Byte() % 3; buffers > 0; --buffers) {
    const std::vector<uint8_t> buffer = ParameterBuffer(input, parameters.buffer_size, outline);
    const std::string before = Described(decoder->settings());
    const Result result = decoder->Apply(buffer);
    Require(parameters.check(buffer).ok() || !result.ok(), "what QBUF refuses is never applied");
    if (result.ok()) continue;
    Require(!result.reason().empty(), "a refusal has a reason");
    Require(Described(decoder->settings()) == before, "a refused buffer changes nothing");
  }
  const isp::Settings settings = decoder->settings();
  Require(statistics.encode(RunFrame(input, settings), settings, revision).size() ==
              statistics.buffer_size,
          "statistics fill their buffer");
}

}  // namespace v4l2emu::fuzz
