/* Preloaded in place of the kernel's i2c-dev, so that our calls meet the kernel's own declarations. */
#include <errno.h>
#include <linux/i2c-dev.h>
#include <linux/i2c.h>
#include <stdarg.h>
#include <stdio.h>
#include <sys/syscall.h>
#include <unistd.h>

static int fail(int code) {
  errno = code;
  return -1;
}

int ioctl(int fd, unsigned long request, ...) {
  va_list list;
  va_start(list, request);
  void *argument = va_arg(list, void *);
  va_end(list);
  if (request != I2C_SLAVE && request != I2C_RDWR) return syscall(SYS_ioctl, fd, request, argument);
  if (syscall(SYS_gettid) == getpid()) dprintf(fd, "on the event loop\n");
  if (request == I2C_SLAVE) return (unsigned long)argument == 0x50 ? fail(EBUSY) : 0;

  struct i2c_rdwr_ioctl_data *data = argument;
  for (struct i2c_msg *message = data->msgs; message < data->msgs + data->nmsgs; message++) {
    if (message->addr != 0x42) return fail(EREMOTEIO);
    dprintf(fd, message->flags == I2C_M_RD ? "read" : "write");
    for (int i = 0; i < message->len; i++) {
      if (message->flags == I2C_M_RD) message->buf[i] = i + 1;
      dprintf(fd, " %02x", message->buf[i]);
    }
    dprintf(fd, "; ");
  }
  dprintf(fd, "stop\n");
  return data->nmsgs;
}
