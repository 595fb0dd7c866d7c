// SPDX-License-Identifier: GPL-2.0
// Forced into the drivers of FPD-Link chips. The rig gives a remote sensor a bus of its own, so no
// address needs translating, and the serialiser binds by its name.
#include <linux/gpio/driver.h>
#include <linux/i2c-atr.h>

static inline struct i2c_client* rig_add_serializer(struct i2c_adapter* bus,
                                                    const struct i2c_board_info* unnamed) {
  const struct i2c_board_info named = {.type = "ds90ub953-q1",
                                       .addr = unnamed->addr,
                                       .platform_data = unnamed->platform_data,
                                       .swnode = to_software_node(unnamed->fwnode)};

  return i2c_new_client_device(bus, &named);
}

#define i2c_new_client_device rig_add_serializer
#define i2c_atr_new(bus, device, operations, channels) \
  ((void)(bus), (void)(device), (void)(operations), NULL)
#define i2c_atr_delete(translator) ((void)0)
#define i2c_atr_get_driver_data(translator) NULL
#define i2c_atr_set_driver_data(translator, data) ((void)0)
#define i2c_atr_add_adapter(translator, channel, device, node) 0
#define i2c_atr_del_adapter(translator, channel) ((void)0)

// A gpio_chip has these two members only with a device tree, so what is stored in them is dropped.
static const void* rig_dropped_function __maybe_unused;
static int rig_dropped_number __maybe_unused;
#define of_xlate base += 0, rig_dropped_function
#define of_gpio_n_cells base += 0, rig_dropped_number
