// SPDX-License-Identifier: GPL-2.0
// A chip that is plain memory, alone on an I2C bus, with a fixed clock. Its node has:
//   rig-i2c=BUS,ADDRESS
//   rig-registers=0xAAAAVV,...   registers AAAA that always read as VV, such as the chip's id
//   rig-address-bytes=1          if registers do not have 16-bit addresses
#include <linux/clk-provider.h>
#include <linux/clkdev.h>
#include <linux/i2c.h>

#include "rig.h"

struct chip {
  struct i2c_adapter bus;
  u32 address_bytes;
  u32 fixed[32];
  int fixed_count;
  u16 cursor;
  u8 registers[U16_MAX + 1];
};

static u8 read_register(const struct chip* chip, u16 address) {
  for (int i = 0; i < chip->fixed_count; i++)
    if (chip->fixed[i] >> 8 == address) return chip->fixed[i];
  return chip->registers[address];
}

static int transfer(struct i2c_adapter* bus, struct i2c_msg* messages, int count) {
  struct chip* chip = container_of(bus, struct chip, bus);

  for (struct i2c_msg* message = messages; message < messages + count; message++) {
    for (int i = 0; i < message->len; i++) {
      if (message->flags & I2C_M_RD)
        message->buf[i] = read_register(chip, chip->cursor++);
      else if (i < chip->address_bytes)
        chip->cursor = (i ? chip->cursor << 8 : 0) | message->buf[i];
      else
        chip->registers[chip->cursor++] = message->buf[i];
    }
  }
  return count;
}

static u32 functionality(struct i2c_adapter* bus) { return I2C_FUNC_I2C | I2C_FUNC_SMBUS_EMUL; }

static const struct i2c_algorithm memory = {.master_xfer = transfer,
                                            .functionality = functionality};

static int add_clock(struct fwnode_handle* node, const char* user) {
  struct clk_hw* clock;
  u32 rate;

  if (fwnode_property_read_u32(node, "clock-frequency", &rate)) return 0;
  clock = devm_clk_hw_register_fixed_rate(rig_owner, user, NULL, 0, rate);
  return PTR_ERR_OR_ZERO(clock) ?: devm_clk_hw_register_clkdev(rig_owner, clock, NULL, user);
}

static void remove_client(void* client) { i2c_unregister_device(client); }
static void remove_bus(void* bus) { i2c_del_adapter(bus); }

int rig_add_chip(struct fwnode_handle* node) {
  struct chip* chip = devm_kzalloc(rig_owner, sizeof(*chip), GFP_KERNEL);
  struct i2c_board_info info = {.swnode = to_software_node(node)};
  struct i2c_client* client;
  const char* driver;
  char name[16];
  u32 place[2];
  int error;

  if (!chip) return -ENOMEM;
  if (fwnode_property_read_u32_array(node, "rig-i2c", place, 2) ||
      fwnode_property_read_string(node, "rig-driver", &driver))
    return -EINVAL;
  if (fwnode_property_read_u32(node, "rig-address-bytes", &chip->address_bytes))
    chip->address_bytes = 2;
  chip->fixed_count = clamp(fwnode_property_count_u32(node, "rig-registers"), 0, 32);
  fwnode_property_read_u32_array(node, "rig-registers", chip->fixed, chip->fixed_count);

  chip->bus.algo = &memory;
  chip->bus.nr = place[0];
  strscpy(chip->bus.name, "rig");
  info.addr = place[1];
  strscpy(info.type, driver);
  snprintf(name, sizeof(name), "%u-%04x", place[0], place[1]);
  error = add_clock(node, name) ?: i2c_add_numbered_adapter(&chip->bus);
  if (error) return error;
  error = devm_add_action_or_reset(rig_owner, remove_bus, &chip->bus);
  if (error) return error;
  client = i2c_new_client_device(&chip->bus, &info);
  return PTR_ERR_OR_ZERO(client) ?: devm_add_action_or_reset(rig_owner, remove_client, client);
}
