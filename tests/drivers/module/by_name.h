// SPDX-License-Identifier: GPL-2.0
// Forced into every driver. The guest has no device tree, so a driver binds by its name and finds
// its variant in the "compatible" of a software node. Nor is there any hardware to wait for.
#include <linux/delay.h>
#include <linux/i2c.h>
#include <linux/of.h>
#include <linux/property.h>

static inline int rig_add_i2c_driver(struct i2c_driver* driver) {
  static const struct i2c_device_id by_name[] = {{KBUILD_MODNAME}, {}};

  if (!driver->id_table) driver->id_table = by_name;
  return i2c_add_driver(driver);
}

// Without a "compatible", the driver's first variant.
static inline const struct of_device_id* rig_variant(const struct of_device_id* variants,
                                                     const struct fwnode_handle* node) {
  for (const struct of_device_id* variant = variants; variant->compatible[0]; variant++)
    if (fwnode_device_is_compatible(node, variant->compatible)) return variant;
  return variants;
}

#undef module_i2c_driver
#define module_i2c_driver(driver) module_driver(driver, rig_add_i2c_driver, i2c_del_driver)
#undef of_match_ptr
#define of_match_ptr(variants) (variants)
#define device_get_match_data(device) \
  (rig_variant((device)->driver->of_match_table, dev_fwnode(device))->data)
#define of_device_get_match_data device_get_match_data

#define msleep(time) ((void)(time))
#define usleep_range(least, most) ((void)(least), (void)(most))
