#include "emulator/geometry/solver.h"

#include <gtest/gtest.h>
#include <rapidcheck.h>

#include <climits>
#include <cstdlib>
#include <tuple>

namespace v4l2emu::geometry {
namespace {

// Runs a property on the same cases every time.
template <class Property>
void Check(Property property) {
  setenv("RC_PARAMS", "seed=20240612 max_success=5000", 1);
  EXPECT_TRUE(rc::check(property));
}

int Between(int low, int high) { return *rc::gen::resize(100, rc::gen::inRange(low, high + 1)); }
uint32_t Length(int low, int high) { return static_cast<uint32_t>(Between(low, high)); }

// A problem on the horizontal axis, small enough to try every answer.
struct Problem {
  Problem() {
    limits.min.width = Length(1, 8);
    limits.max.width = Length(4, 24);
    limits.align.width = Length(1, 4);
    limits.offset_align.width = Length(1, 4);
    limits.horizontal.max_downscale = Between(0, 3);
    limits.horizontal.max_upscale = Between(0, 3);
    for (int n = Between(-4, 3); n > 0; --n)
      limits.horizontal.factors.push_back({Length(1, 3), Length(1, 4)});
  }

  Space space() const { return {limits, bounds, {input, 1}}; }

  bool Legal(const Rect& r) const {
    const Ratios& ratios = limits.horizontal;
    bool on_factor = ratios.factors.empty();
    for (const Fraction f : ratios.factors) {
      on_factor |=
          r.width == input * f.numerator / f.denominator / limits.align.width * limits.align.width;
    }
    return on_factor && bounds.Contains(r) && r.width >= limits.min.width &&
           r.width <= limits.max.width && r.width % limits.align.width == 0 &&
           r.left % static_cast<int>(limits.offset_align.width) == 0 &&
           (ratios.max_downscale == 0 || r.width * ratios.max_downscale >= input) &&
           (ratios.max_upscale == 0 || r.width <= input * ratios.max_upscale);
  }

  template <class Filter>
  std::optional<Rect> Best(Filter allowed) const {
    const auto cost = [this](const Rect& r) {
      return std::tuple(std::abs(int64_t{r.width} - request.width), r.width,
                        std::abs(r.left - request.left), r.left);
    };
    std::optional<Rect> best;
    for (uint32_t width = 1; width <= bounds.width; ++width) {
      for (int left = bounds.left; left < bounds.right(); ++left) {
        const Rect r = {left, 0, width, 1};
        if (Legal(r) && allowed(r) && (!best || cost(r) < cost(*best))) best = r;
      }
    }
    return best;
  }

  bool Rounds(const Rect& r) const {
    return (!rounding.at_least || r.width >= request.width) &&
           (!rounding.at_most || r.width <= request.width);
  }

  Limits limits;
  Rect bounds = {Between(-3, 5), 0, Length(4, 24), 1};
  uint32_t input = Length(4, 16);
  Rect request = {Between(-6, 20), 0, Length(0, 28), 1};
  Rounding rounding = {Between(0, 1) == 1, Between(0, 1) == 1};
};

bool Any(const Rect& /*rect*/) { return true; }

TEST(Solver, ClosestAgreesWithBruteForce) {
  Check([] {
    const Problem p;
    const std::optional<Rect> nearest = p.Best(Any);
    RC_ASSERT(Solvable(p.space()) == nearest.has_value());
    const Rect result = Closest(p.request, p.space(), p.rounding);
    RC_ASSERT(p.bounds.Contains(result) && !result.empty());
    if (nearest)
      RC_ASSERT(result == p.Best([&](const Rect& r) { return p.Rounds(r); }).value_or(*nearest));
  });
}

TEST(Solver, ConstrainedAgreesWithBruteForce) {
  Check([] {
    const Problem p;
    if (!p.rounding.at_least && !p.rounding.at_most) return;
    const std::optional<Rect> expected = p.Best([&](const Rect& r) {
      return (!p.rounding.at_least || r.Contains(p.request)) &&
             (!p.rounding.at_most || p.request.Contains(r));
    });
    RC_ASSERT(Constrained(p.request, p.space(), p.rounding).value_or(Rect{}) ==
              expected.value_or(Rect{}));
  });
}

TEST(Solver, ClosestAcceptedAgreesWithBruteForce) {
  Check([] {
    const Problem p;
    const uint32_t mask = Length(0, 1 << 25);
    const auto accepted = [mask](const Rect& r) { return (mask >> r.width & 1) != 0; };
    const std::optional<Rect> nearest = p.Best(accepted);
    if (!nearest) return;
    const Rect result = ClosestAccepted(p.request, p.space(), p.rounding, nearest->size(),
                                        [&](Size size) { return accepted(Rect::Of(size)); });
    RC_ASSERT(result ==
              p.Best([&](const Rect& r) { return accepted(r) && p.Rounds(r); }).value_or(*nearest));
  });
}

TEST(Solver, ExtremeRequestsEndAtTheBounds) {
  const Limits limits = {.min = {16, 16}, .align = {2, 2}, .offset_align = {2, 2}};
  const Space space = {limits, {0, 0, 640, 480}};
  EXPECT_EQ(Closest({INT_MAX, INT_MAX, 0, 0}, space), (Rect{624, 464, 16, 16}));
  EXPECT_EQ(Closest({INT_MIN, INT_MIN, UINT_MAX, UINT_MAX}, space), space.bounds);
  EXPECT_EQ(Constrained({INT_MIN, INT_MIN, UINT_MAX, UINT_MAX}, space, {.at_most = true}),
            space.bounds);
  EXPECT_EQ(Constrained({INT_MAX, INT_MAX, UINT_MAX, UINT_MAX}, space, {.at_least = true}),
            std::nullopt);
}

TEST(Solver, RatiosAndThenLimitsGiveWayWhereNothingIsLegal) {
  const Ratios halves = {.factors = {{1, 1}, {1, 2}}};
  EXPECT_EQ(ClosestSize({64, 1080}, {.max = {1920, 1080}, .horizontal = halves, .vertical = halves},
                        {4096, 2160}),
            (Size{1920, 1080}));
  EXPECT_EQ(Closest({0, 0, 1000, 8}, {{.align = {16, 16}}, {0, 0, 1000, 8}}), (Rect{0, 0, 992, 8}));
}

TEST(Solver, AxesHaveRatiosOfTheirOwn) {
  const Limits limits = {.horizontal = {.max_downscale = 2},
                         .vertical = {.factors = {{1, 1}, {1, 4}}}};
  EXPECT_EQ(ClosestSize({100, 100}, limits, {640, 480}), (Size{320, 120}));
}

TEST(Geometry, ReadsWhatItPrints) {
  EXPECT_EQ(ParseRect("(-8, 16)/640x480"), (Rect{-8, 16, 640, 480}));
  EXPECT_EQ(ToString(Rect{-8, 16, 640, 480}), "(-8,16)/640x480");
  for (const char* bad : {"", "640", "640x", "-1x4", "4294967296x1", "1x1x1"})
    EXPECT_EQ(ParseSize(bad), std::nullopt) << bad;
  EXPECT_EQ(ParseFraction("1/0"), std::nullopt);
}

TEST(Geometry, FrameRatesBecomeExactIntervals) {
  EXPECT_EQ(Fraction::FromFps(30), (Fraction{1, 30}));
  EXPECT_EQ(Fraction::FromFps(7.5), (Fraction{2, 15}));
  EXPECT_EQ(Fraction::FromFps(29.97), (Fraction{1001, 30000}));
}

}  // namespace
}  // namespace v4l2emu::geometry
