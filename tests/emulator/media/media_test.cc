#include <gtest/gtest.h>
#include <linux/media.h>

#include <vector>

#include "emulator/ioctl/device.h"
#include "tests/rig/rig.h"

namespace v4l2emu::media {
namespace {

// Ids: Sensor 1, Other 3, Lens 5, Mux 6, Capture 10.
constexpr char kBoard[] = R"(
  entity { name: "Sensor" ancillary: "Lens" sensor { mode { format: "Y8_1X8/64x48" } } }
  entity { name: "Other" node: "none" sensor { mode { format: "Y8_1X8/64x48" } } }
  entity { name: "Lens" lens {} }
  entity { name: "Mux" mux: true pad { sink {} } pad { sink {} } pad { source {} } }
  entity { name: "Capture" capture {} }
  link { from: "Sensor:0" to: "Mux:0" }
  link { from: "Other:0" to: "Mux:1" enabled: false dynamic: true }
  link { from: "Mux:2" to: "Capture:0" immutable: true })";

class MediaTest : public testing::Test {
 protected:
  int SetLink(uint32_t from, uint16_t from_pad, uint32_t to, uint16_t to_pad, uint32_t flags) {
    media_link_desc link = {{from, from_pad}, {to, to_pad}, flags};
    return media.Ioctl(MEDIA_IOC_SETUP_LINK, link);
  }

  test::Rig rig{kBoard};
  test::Client media = rig.Open("media");
};

TEST_F(MediaTest, EntitiesAreFoundByIdOrAsTheNext) {
  media_entity_desc entity = {.id = 3 | MEDIA_ENT_ID_FLAG_NEXT};
  ASSERT_EQ(media.Ioctl(MEDIA_IOC_ENUM_ENTITIES, entity), 0);
  EXPECT_STREQ(entity.name, "Lens");
  EXPECT_EQ(entity.type, MEDIA_ENT_F_LENS);
  entity = {.id = 6};
  ASSERT_EQ(media.Ioctl(MEDIA_IOC_ENUM_ENTITIES, entity), 0);
  EXPECT_EQ(entity.type, MEDIA_ENT_F_V4L2_SUBDEV_UNKNOWN);
  EXPECT_EQ(entity.pads, 3);
  EXPECT_EQ(entity.links, 1);
  for (const uint32_t id : {0U, 2U, 10 | MEDIA_ENT_ID_FLAG_NEXT, ~0U}) {
    entity = {.id = id};
    EXPECT_EQ(media.Ioctl(MEDIA_IOC_ENUM_ENTITIES, entity), EINVAL) << id;
  }
}

TEST_F(MediaTest, TopologyHasDataInterfaceAndAncillaryLinks) {
  std::vector<media_v2_link> links(8);
  media_v2_topology topology = {.num_links = 7,
                                .ptr_links = reinterpret_cast<uintptr_t>(links.data())};
  EXPECT_EQ(media.Ioctl(MEDIA_IOC_G_TOPOLOGY, topology), ENOSPC);
  topology.num_links = 8;
  ASSERT_EQ(media.Ioctl(MEDIA_IOC_G_TOPOLOGY, topology), 0);
  EXPECT_EQ(+topology.num_interfaces, 4);
  std::vector<int> by_type(3);
  for (const media_v2_link& link : links) ++by_type.at(link.flags >> 28);
  EXPECT_EQ(by_type, (std::vector<int>{3, 4, 1}));
}

TEST_F(MediaTest, OnlyEnabledChangesAndNotOnAnImmutableLink) {
  EXPECT_EQ(SetLink(6, 2, 10, 0, MEDIA_LNK_FL_ENABLED | MEDIA_LNK_FL_IMMUTABLE), 0);
  EXPECT_EQ(SetLink(6, 2, 10, 0, MEDIA_LNK_FL_IMMUTABLE), EINVAL);
  EXPECT_EQ(SetLink(1, 0, 6, 0, MEDIA_LNK_FL_DYNAMIC), EINVAL);
  EXPECT_EQ(SetLink(1, 0, 6, 1, 0), EINVAL);
  EXPECT_EQ(SetLink(1, 0, 6, 9, 0), EINVAL);
  EXPECT_EQ(SetLink(1, 0, 6, 0, 0), 0);
}

TEST_F(MediaTest, AMuxTakesOneInputAtATime) {
  EXPECT_EQ(SetLink(3, 0, 6, 1, MEDIA_LNK_FL_ENABLED | MEDIA_LNK_FL_DYNAMIC), EBUSY);
  EXPECT_NE(rig.log.notices.find(R"(-l '"Sensor":0->"Mux":0[0]')"), std::string::npos);
}

TEST_F(MediaTest, OnlyADynamicLinkChangesWhileStreaming) {
  ASSERT_EQ(SetLink(1, 0, 6, 0, 0), 0);
  rig.emulator().device(0).graph().Hold({3, 0});
  rig.emulator().device(0).graph().Hold({3, 1});
  EXPECT_EQ(SetLink(1, 0, 6, 0, MEDIA_LNK_FL_ENABLED), EBUSY);
  EXPECT_EQ(SetLink(3, 0, 6, 1, MEDIA_LNK_FL_ENABLED | MEDIA_LNK_FL_DYNAMIC), 0);
}

TEST(DeviceInfo, IsTheBoards) {
  test::Rig rig(R"(device { serial: "S-1" hw_revision: 7 driver_version: "6.1.300" }
                   entity { name: "A" lens {} })");
  media_device_info info = {};
  ASSERT_EQ(rig.Open("media").Ioctl(MEDIA_IOC_DEVICE_INFO, info), 0);
  EXPECT_STREQ(info.serial, "S-1");
  EXPECT_EQ(info.hw_revision, 7U);
  EXPECT_EQ(info.driver_version, 0x0601ffU);  // KERNEL_VERSION() stops at 255.
}

TEST(NodeNames, SkipThoseInUseAndKeepThoseAskedFor) {
  test::Rig rig(R"(entity { name: "A" lens {} }
                   entity { name: "B" lens {} node: "v4l-subdev1" }
                   entity { name: "C" lens {} node: "v4l-subdev0" })",
                {.name_taken = [](const std::string& name) { return name.ends_with("0"); }});
  std::vector<std::string> names;
  for (const host::Node& node : rig.emulator().nodes()) names.push_back(node.name);
  EXPECT_EQ(names,
            (std::vector<std::string>{"media1", "v4l-subdev2", "v4l-subdev1", "v4l-subdev3"}));
}

}  // namespace
}  // namespace v4l2emu::media
