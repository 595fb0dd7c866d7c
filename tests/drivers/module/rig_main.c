// SPDX-License-Identifier: GPL-2.0
// insmod rig.ko node="LINE"...: powers a board on, and rmmod powers it off. rig_nodes.c describes
// the lines. A node with rig-driver='NAME becomes a device for that driver: a chip if it has
// rig-i2c, and else the platform device that rig-device names.
#include <linux/dma-mapping.h>
#include <linux/module.h>

#include "rig.h"

#define MAX_NODES 64

struct device* rig_owner;
static char* lines[MAX_NODES];
static int line_count;

static int add_line(const char* line, const struct kernel_param* unused) {
  if (line_count == MAX_NODES) return -E2BIG;
  lines[line_count] = kstrdup(line, GFP_KERNEL);  // The nodes keep it.
  return lines[line_count++] ? 0 : -ENOMEM;
}

static const struct kernel_param_ops node_ops = {.set = add_line};
module_param_cb(node, &node_ops, NULL, 0);

static void remove_platform_device(void* device) { platform_device_unregister(device); }

static int add_platform_device(struct fwnode_handle* node) {
  struct platform_device_info info = {
      .id = PLATFORM_DEVID_NONE, .fwnode = node, .dma_mask = DMA_BIT_MASK(32)};
  struct platform_device* device;
  const char* driver;
  int error;

  if (fwnode_property_read_string(node, "rig-device", &info.name) ||
      fwnode_property_read_string(node, "rig-driver", &driver))
    return -EINVAL;
  device = platform_device_register_full(&info);
  if (IS_ERR(device)) return PTR_ERR(device);
  error = devm_add_action_or_reset(rig_owner, remove_platform_device, device);
  if (error) return error;
  // It keeps the name that users see, and this one finds its driver.
  device->name = driver;
  return device_attach(&device->dev) == 1 ? 0 : -ENODEV;
}

static int add_devices(void) {
  struct fwnode_handle* nodes[MAX_NODES];
  int error = rig_add_nodes(lines, line_count, nodes);

  for (int i = 0; i < line_count && !error; i++) {
    if (fwnode_property_present(nodes[i], "rig-i2c"))
      error = rig_add_chip(nodes[i]);
    else if (fwnode_property_present(nodes[i], "rig-driver"))
      error = add_platform_device(nodes[i]);
  }
  return error;
}

static void power_off(void) {
  devres_release_group(rig_owner, &rig_owner);
  root_device_unregister(rig_owner);
  platform_driver_unregister(&rig_receiver);
}

static int __init power_on(void) {
  int error = platform_driver_register(&rig_receiver);

  if (error) return error;
  rig_owner = root_device_register("rig");
  if (IS_ERR(rig_owner)) {
    platform_driver_unregister(&rig_receiver);
    return PTR_ERR(rig_owner);
  }
  error = devres_open_group(rig_owner, &rig_owner, GFP_KERNEL) ? add_devices() : -ENOMEM;
  if (error) power_off();
  return error;
}

module_init(power_on);
module_exit(power_off);
MODULE_DESCRIPTION("Camera hardware that is plain memory");
MODULE_LICENSE("GPL");
